"""Image pairs with known motion, made with SciPy and so independent of `kfield synth`."""

import io

import numpy as np
import synthetic
from PIL import Image
from scipy import ndimage

MARGIN = 260


def photograph(move=None, size=(480, 400), noise=0.0, exposure=0, seed=1, blur=(1.5, 1.5)):
    """Grey levels of 255. `move(x, y)` is the displacement of the material at (x, y)."""
    shape = [2 * (n + 2 * MARGIN) for n in size[::-1]]
    white = np.random.default_rng(seed).standard_normal(shape, dtype=np.float32)
    surface = ndimage.gaussian_filter(white, [2 * b for b in blur])
    y, x = np.mgrid[: size[1], : size[0]].astype(float)
    from_x, from_y = x, y
    for _ in range(14 if move else 0):
        u, v = move(from_x, from_y)
        from_x, from_y = x - u, y - v
    at = [2 * (from_y + MARGIN), 2 * (from_x + MARGIN)]
    grey = 128 + 30 * ndimage.map_coordinates(surface / surface.std(), at, order=3)
    return grey + np.random.default_rng([seed, exposure]).normal(0, noise, grey.shape)


def encode(grey, bits=8, kind="png", **options):
    levels = np.rint(np.clip(grey, 0, 255) * ((2**bits - 1) / 255))
    file = io.BytesIO()
    Image.fromarray(levels.astype(np.uint8 if bits == 8 else np.uint16)).save(file, kind, **options)
    return file.getvalue()


def upload(lab, *images, bits=8, **view):
    sequence = lab.sequence(**view)
    for number, image in enumerate(images):
        lab.put(f"{sequence}/frames/{number}.png", data=encode(image, bits))
    return sequence


def field(lab, analysis, name="1.png", **query):
    columns = lab.get(f"{analysis}/frames/{name}/field", params=query)
    return {key: np.array(values, dtype=str if key == "status" else float)
            for key, values in columns.items() if key != "grid"}


def correlate(lab, first, second, bits=8, dic=None, **view):
    sequence = upload(lab, first, second, bits=bits, **view)
    return field(lab, synthetic.analyse(lab, sequence, dic=dic or {}))


def errors(measured, move):
    u, v = move(measured["x_px"], measured["y_px"])
    return np.hypot(measured["u_px"] - u, measured["v_px"] - v) / np.sqrt(2)


def rms(values):
    return float(np.sqrt(np.nanmean(np.square(values))))
