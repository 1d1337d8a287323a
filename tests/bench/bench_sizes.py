"""A cracked pair of each size up to the limit, through `kfield analyse` and through the service.

Arguments give other sizes, in megapixels. Times are CPU time.
"""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np
import synthetic
from measures import cpu_s_by_part, peak_mb
from service import KFIELD, Service

K, E_MPA, POISSON, MM_PER_PX = 10, 70000, 0.3, 0.01
SPECIMEN = {"material": {"E_MPa": E_MPA, "poisson_ratio": POISSON}}
DIC = {"subset_px": 39, "step_px": 10}
LOADS_N = {"0.tif": 0, "1.tif": 1000}


def displacement_px(x, y):
    """The first term of Williams's series in plane stress, about the tip."""
    r = np.hypot(x, y)
    size = K * (1 + POISSON) / E_MPA * math.sqrt(1000 / MM_PER_PX / 2 / math.pi)
    shape = size * ((3 - POISSON) / (1 + POISSON) - x / r)
    return shape * np.sqrt((r + x) / 2), shape * np.copysign(np.sqrt((r - x) / 2), y)


def render(folder, megapixels):
    """Enlarged noise, and the same round an open crack. Returns the sequence's body."""
    height = int(math.sqrt(megapixels * 1e6 / 1.25))
    width = int(1.25 * height)
    tip_x, tip_y = 0.4 * width + 0.3, height // 2 + 0.5
    grains = np.random.default_rng(1).integers(30, 226, (height // 4, width // 4), np.uint8)
    before = cv2.resize(grains, (width, height), interpolation=cv2.INTER_CUBIC)
    after = np.empty_like(before)
    for top in range(0, height, 16):
        y, x = np.mgrid[top:min(top + 16, height), :width].astype(np.float32)
        u, v = displacement_px(x - tip_x, y - tip_y)
        band = cv2.remap(before, x - u, y - v, cv2.INTER_LANCZOS4, borderMode=cv2.BORDER_REFLECT)
        after[top:top + 16] = np.where((x < tip_x) & (abs(y - tip_y) < abs(v)), 20, band)
    for name, image in zip(LOADS_N, (before, after)):
        cv2.imwrite(str(folder / name), image, [cv2.IMWRITE_TIFF_COMPRESSION, 1])
    return {"mm_per_px": MM_PER_PX,
            "crack": {"origin_px": [0, tip_y], "tip_px": [tip_x - 9, tip_y]}}


def offline(folder, view):
    setup, out = folder / "setup.json", folder / "out"
    setup.write_text(json.dumps({"specimen": SPECIMEN, "sequence": view, "settings": {"dic": DIC}}))
    process = subprocess.Popen([KFIELD, "analyse", *(folder / name for name in LOADS_N),
                                "--setup", setup, "--out", out, "--threads", "1", "--quiet"],
                               stdout=subprocess.DEVNULL)
    # ru_maxrss would count this process's own peak too. One that has ended has no VmHWM.
    while found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text()):
        peak_kb = int(found[1])
        time.sleep(0.01)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    (cycle,) = json.loads((out / "cycles.json").read_text())
    return usage.ru_utime + usage.ru_stime, peak_kb / 1000, cycle["delta_K_I"]


def served(folder, view):
    with Service("--workers", 1) as service:
        lab = service.lab()
        sequence = lab.sequence(lab.specimen(**SPECIMEN), **view)
        for name, load_n in LOADS_N.items():
            lab.put(f"{sequence}/frames/{name}", data=(folder / name).read_bytes(),
                    params={"cycle": 1, "load_N": load_n})
        before_s = cpu_s_by_part(service)
        analysis = synthetic.analyse(lab, sequence, dic=DIC)
        lab.get(f"{analysis}/frames/1.tif/field?format=float32")
        after_s = cpu_s_by_part(service)
        (cycle,) = lab.items(f"{analysis}/cycles")
        return (sum(after_s[part] - before_s[part] for part in service.parts()),
                peak_mb(service, "worker"), cycle["delta_K_I"])


for size in [float(word) for word in sys.argv[1:]] or (5, 20, 64, 128):
    with tempfile.TemporaryDirectory() as scratch:
        body = render(Path(scratch), size)
        for way, run in ("kfield analyse", offline), ("the service", served):
            seconds, megabytes, found = run(Path(scratch), body)
            assert abs(found / K - 1) < 0.02, found
            print(f"{size:g} MP, {way}: {seconds:.2f} s and {megabytes:.0f} MB; a megapixel, "
                  f"{1000 * seconds / size:.0f} ms and {megabytes / size:.1f} MB; "
                  f"K is {100 * (found / K - 1):+.2f} % out", flush=True)
