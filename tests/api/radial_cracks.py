"""Straight cracks that radiate from a hole or a point in a wide plate, and photographs of them.

The faces are rows of edge dislocations (Muskhelishvili's potentials), spaced along a crack as in
Gauss-Chebyshev quadrature, so that the last one gives K. Places are complex, in pixels, with y
down. A crack is shut below its opening load, so a cycle is a sum of elastic steps.
"""

import functools
from typing import NamedTuple

import numpy as np
import pictures
from scipy import ndimage
from scipy.interpolate import RectBivariateSpline

E_MPA, POISSON, MM_PER_PX, MPA_PER_N = 70000.0, 0.3, 0.01, 0.2
MATERIAL = {"E_MPa": E_MPA, "poisson_ratio": POISSON}
KAPPA, SHEAR_MPA = (3 - POISSON) / (1 + POISSON), E_MPA / (2 + 2 * POISSON)
ALONG_CRACK, ROUND_HOLE, GAP_GREY = 48, 180, 15


class Crack(NamedTuple):
    deg: float  # clockwise as seen; with a hole, a multiple of 2
    reach_px: float  # from the centre
    opening_N: float = 0.0

    @property
    def tip(self):
        return self.reach_px * np.exp(1j * np.radians(self.deg))


def _elements(radius, cracks):
    """Their starts, ends and collocation points. Each crack's first is at its tip."""
    parts = []
    for crack in cracks:
        share = (np.arange(1, 2 * ALONG_CRACK + 2) / (2 * ALONG_CRACK + 1))
        behind = np.sin(np.pi / 2 * share) ** 2 * (crack.reach_px - radius)
        z = crack.tip * (1 - behind / crack.reach_px)
        parts.append((z[2::2], z[:-1:2], z[1::2]))
    if radius:
        z = radius * np.exp(2j * np.pi * np.arange(ROUND_HOLE + 1) / ROUND_HOLE)
        parts.append((z[:-1], z[1:], (z[:-1] + z[1:]) / 2))
    return [np.concatenate(column) for column in zip(*parts)]


@functools.cache
def _solve(radius, across, cracks):
    """The elements and their strengths, and each crack's K_I + i K_II, under stresses of 1 along
    y and `across` along x."""
    start, end, at = _elements(radius, cracks)
    turn = ((end - start) / abs(end - start)) ** 2

    def traction(strength, origin):
        d = at[:, None] - origin
        return 2 * (strength / d).real + turn[:, None] * (
            np.conj(strength) / d - strength * np.conj(d) / d**2)

    matrix = np.hstack([traction(unit, end) - traction(unit, start) for unit in (1, 1j)])
    matrix, wanted = np.vstack([matrix.real, matrix.imag]), -(1 + across + (1 - across) * turn) / 2
    scale = np.tile(abs(end - start), 2)[:, None]
    found = np.linalg.lstsq(scale * matrix, scale[:, 0] * np.r_[wanted.real, wanted.imag], 1e-7)[0]
    strengths, K = found[:len(at)] + 1j * found[len(at):], []
    for crack, first in zip(cracks, range(0, len(at), ALONG_CRACK)):
        jump = np.pi * (KAPPA + 1) / SHEAR_MPA * strengths[first] * crack.reach_px / crack.tip
        behind = abs(at[first] - crack.tip)
        K.append(jump * E_MPA / 8 * np.sqrt(2 * np.pi / behind * MM_PER_PX / 1000))
    return start, end, strengths, dict(zip(cracks, K))


def _displacement(radius, across, cracks, z):
    start, end, strengths, _ = _solve(radius, across, cracks)
    a, b = z[..., None] - start, z[..., None] - end
    log = np.log(abs(b / a)) + 1j * np.angle(b / a)
    own = (KAPPA * log - log.conj()) @ strengths - (b / b.conj() - a / a.conj()) @ strengths.conj()
    remote = (across - POISSON) * z.real + 1j * (1 - POISSON * across) * z.imag
    return own / (2 * SHEAR_MPA) + remote / E_MPA


@functools.cache
def _surface(size, seed):
    white = np.random.default_rng(seed).standard_normal((size[1] + 40, size[0] + 40))
    blobs = ndimage.gaussian_filter(white, 1.5)
    return ndimage.spline_filter(np.clip(135 + 34 * blobs / blobs.std(), 30, 245))


class Plate:
    def __init__(self, radius_px, *cracks, size=(640, 448), centre=None, seed=1, across=0):
        self.radius, self.cracks, self.size, self.seed = radius_px, cracks, size, seed
        self.across = across
        self.centre = centre or complex(*size) / 2
        self.openings = sorted({0.0, *(crack.opening_N for crack in cracks)})
        y, x = np.mgrid[:size[1], :size[0]]
        self.pixels = x + 1j * y - self.centre

    @functools.cached_property
    def wedges(self):
        edges = np.radians(sorted(crack.deg % 360 for crack in self.cracks))
        return [self._wedge(*pair) for pair in zip(edges, [*edges[1:], edges[0] + 2 * np.pi])]

    def _open_at(self, load_N):
        return tuple(crack for crack in self.cracks if crack.opening_N <= load_N)

    def _steps_MPa(self, load_N):
        return MPA_PER_N * np.diff(np.minimum([*self.openings, np.inf], load_N))

    def K(self, crack, load_N):
        return sum(step * _solve(self.radius, self.across, self._open_at(low))[3].get(crack, 0)
                   for low, step in zip(self.openings, self._steps_MPa(load_N)))

    def moves(self, z, load_N):
        return sum(step * _displacement(self.radius, self.across, self._open_at(low), z)
                   for low, step in zip(self.openings, self._steps_MPa(load_N)))

    def opening_mm(self, crack, behind_mm, load_N):
        faces = crack.tip * (1 - behind_mm / MM_PER_PX / crack.reach_px) * np.exp([1e-4j, -1e-4j])
        moves = self.moves(faces, load_N)
        return MM_PER_PX * ((moves[0] - moves[1]) * crack.reach_px / crack.tip).imag

    def _wedge(self, low, high):
        """The pixels near the material between two cracks, and its motion in each step."""
        reach = abs(self.pixels).max() + 20
        by_tips = [c.reach_px + side * np.geomspace(0.7, 16, 6)
                   for c in self.cracks for side in (1, -1)]
        r = np.unique(np.r_[np.arange(self.radius + 1, reach, 8), np.ravel(by_tips)].round(1))
        r = r[(r > self.radius) & (r < reach)]
        angles = low + (high - low) * np.sin(np.linspace(0.02, np.pi / 2 - 0.02, 40)) ** 2
        grid = r[:, None] * np.exp(1j * angles)
        fine = np.arange(reach), np.linspace(low, high, 1000)
        steps = []
        for opening in self.openings:
            moves = _displacement(self.radius, self.across, self._open_at(opening), grid)
            steps.append(sum(unit * RectBivariateSpline(r, angles, (moves / unit).real)(*fine)
                             for unit in (1, 1j)))
        middle, half = np.exp(0.5j * (low + high)), (high - low) / 2
        near = (abs(np.angle(self.pixels / middle)) - half) * abs(self.pixels) < 12
        return near, middle, half, np.array(steps)

    def photograph(self, load_N):
        grey = np.full(self.pixels.shape, float(GAP_GREY))
        for near, middle, half, steps in self.wedges:
            moves = np.tensordot(self._steps_MPa(load_N), steps, 1)
            source = seen = self.pixels[near]
            for _ in range(3):
                at = [abs(source), (np.angle(source / middle) / half + 1) * 999 / 2]
                source = seen - ndimage.map_coordinates(moves, at, order=1, mode="nearest")
            within = (half - abs(np.angle(source / middle))) * abs(source)
            share = np.clip(within + 0.5, 0, 1) * np.clip(abs(source) - self.radius + 0.5, 0, 1)
            source = source + self.centre + 20 + 20j
            grey[near] += share * (ndimage.map_coordinates(
                _surface(self.size, self.seed), [source.imag, source.real], prefilter=False,
                mode="mirror") - GAP_GREY)
        noise = np.random.default_rng([self.seed, round(load_N), round(self.cracks[0].reach_px)])
        return pictures.encode(grey + noise.normal(0, 1.5, grey.shape), compress_level=1)
