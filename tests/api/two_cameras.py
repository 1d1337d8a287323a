"""Two cameras' images of a cracked plate or tube, from closed-form fields and OpenCV's lenses.

The surface has s to the right and t up, in mm, with the crack's tip at 0. It is a complex plane.
"""

import dataclasses
import functools

import cv2
import numpy as np
import pictures
import westergaard as exact
from scipy import ndimage
from scipy.spatial.transform import Rotation

DISTANCE_MM, MM_PER_PX = 80.0, 0.015
MU = exact.E_MPA / (2 + 2 * exact.POISSON)


def turn(*degrees):
    return Rotation.from_rotvec(degrees, degrees=True).as_matrix()


@dataclasses.dataclass(frozen=True)
class Scene:
    size: tuple = (560, 448)
    stereo_deg: float = 24
    facing_deg: float = -12  # 0 faces camera 0
    radius_mm: float = 1e6
    axis_deg: float = 0  # of the tube, from upright
    K: tuple = (15, 0, 0)
    swelling: float = 0  # the tube's hoop strain
    tilt_deg: tuple = (0.7, -1, 0.3)
    approach_mm: float = 0.2
    knock_deg: tuple = (0, 0, 0)  # of camera 1, since it was calibrated
    roll_deg: float = 0  # of camera 1, about its own axis
    depth_mm: float = 0  # beyond where the cameras' axes cross

    def cameras(self, knocked=False):
        focal, (width, height) = DISTANCE_MM / MM_PER_PX, self.size
        lens = {"fx_px": focal, "fy_px": focal + 2, "cx_px": width / 2 + 6, "cy_px": height / 2 - 4}
        rotation = turn(0, 0, self.roll_deg) @ turn(0.5, self.stereo_deg, -1.5)
        eye = (0, 0, DISTANCE_MM) - rotation.T @ (0, 0, DISTANCE_MM)
        rotation = turn(*self.knock_deg) @ rotation if knocked else rotation
        return [{**lens, "k1": -0.3, "p1": 0.001},
                {**lens, "fx_px": 1.03 * focal, "fy_px": 1.03 * focal, "k1": 0.2, "p2": -0.002,
                 "rotation_deg": np.degrees(Rotation.from_matrix(rotation).as_rotvec()).tolist(),
                 "translation_mm": (-rotation @ eye).tolist()}]

    def pose(self, level):
        axes = turn(3, self.facing_deg, 0) @ turn(*np.multiply(self.tilt_deg, level))
        place = np.array([0, 0, DISTANCE_MM + self.depth_mm - self.approach_mm * level])
        return axes @ turn(0, 0, -self.axis_deg), place

    def moved(self, z, level, grown_mm=0):
        """Along the surface, and out of it."""
        at, (K_I, K_II, K_III) = z - grown_mm + exact.HALF_MM, np.multiply(self.K, level)
        tip = exact.displacement(np.array(exact.HALF_MM + 1e-12j), K_I, K_II)
        root = np.sqrt(at - exact.HALF_MM) * np.sqrt(at + exact.HALF_MM)
        rise = K_III / np.sqrt(np.pi * exact.HALF_MM / 1000) / MU * root.imag
        return (exact.displacement(at, K_I, K_II) - tip,
                rise + level * self.swelling * self.radius_mm)

    def in_space(self, z, level, grown_mm=0):
        along, rise = self.moved(z, level, grown_mm)
        z, r = (z + along) * np.exp(-1j * np.radians(self.axis_deg)), self.radius_mm
        local = [(r + rise) * np.sin(z.real / r), -z.imag, r - (r + rise) * np.cos(z.real / r)]
        axes, place = self.pose(level)
        return np.stack(local, -1) @ axes.T + place

    def meet(self, eye, rays, level):
        """Where rays meet the surface, had it only moved rigidly."""
        axes, place = self.pose(level)
        eye, rays = (eye - place) @ axes - (0, 0, self.radius_mm), rays @ axes
        a, b = rays[..., 0] ** 2 + rays[..., 2] ** 2, eye[0] * rays[..., 0] + eye[2] * rays[..., 2]
        inside = b**2 - a * (eye[0] ** 2 + eye[2] ** 2 - self.radius_mm**2)
        x, y, z = np.moveaxis(eye + rays * ((-b - np.sqrt(abs(inside))) / a)[..., None], -1, 0)
        met = (self.radius_mm * np.arctan2(x, -z) - 1j * y) * np.exp(1j * np.radians(self.axis_deg))
        return met, inside > 0

    def seen(self, camera, x, y, level, grown_mm=0):
        """The material that a camera's pixels see, and whether they see any."""
        matrix, lens, rotation, eye = parts_of(self.cameras(knocked=True)[camera])
        ideal = cv2.undistortPoints(np.stack([x, y], -1).reshape(-1, 1, 2), matrix, lens)
        rays = np.insert(ideal.reshape(*np.shape(x), 2), 2, 1, -1) @ rotation
        wanted, is_seen = self.meet(eye, rays, level)
        z = wanted
        for _ in range(3 if level else 0):
            miss = wanted - self.meet(eye, self.in_space(z, level, grown_mm) - eye, level)[0]
            z = z + miss
        return z, is_seen & (abs(miss) < 0.2 * MM_PER_PX if level else True)

    def pixel_of(self, z, level=0, grown_mm=0):
        matrix, lens, _, _ = parts_of(self.cameras()[0])
        point = self.in_space(np.array([z + 1e-12j]), level, grown_mm)
        return cv2.projectPoints(point, np.zeros(3), np.zeros(3), matrix, lens)[0].ravel()

    @functools.cache
    def image(self, camera, level, grown_mm=0):
        y, x = np.mgrid[:self.size[1], :self.size[0]].astype(float)
        z, is_seen = self.seen(camera, x, y, level, grown_mm)
        pattern = speckles(2 * max(self.size))
        place = np.array([-z.imag, z.real]) / MM_PER_PX + len(pattern) / 2
        grey = np.where(is_seen, ndimage.map_coordinates(pattern, place, prefilter=False), 15)
        light = 0.55 + 0.2 * x / self.size[0] if camera else 1
        noise = np.random.default_rng([camera, round(100 * level), round(100 * grown_mm)])
        return pictures.encode(grey * light + noise.normal(0, 1, x.shape))

    def create(self, lab, **view):
        view = {"cameras": self.cameras(), "crack": "auto", **view}
        return lab.sequence(lab.specimen(material=exact.MATERIAL), **view)

    def put(self, lab, sequence, level, cameras=(0, 1), cycle=1, grown_mm=0):
        for camera in cameras:
            frame = lab.put(f"{sequence}/frames/{cycle}-{level}.png",
                            data=self.image(camera, level, grown_mm),
                            params={"camera": camera, "cycle": cycle, "load_N": 1000 * level})
        return frame

    def upload(self, lab, **view):
        sequence = self.create(lab, **view)
        self.put(lab, sequence, 0)
        self.put(lab, sequence, 1, cameras=(1, 0))
        return sequence


def parts_of(camera):
    matrix = np.array([[camera["fx_px"], 0, camera["cx_px"]], [0, camera["fy_px"], camera["cy_px"]],
                       [0, 0, 1]])
    rotation = turn(*camera.get("rotation_deg", (0, 0, 0)))
    return (matrix, np.array([camera.get(key, 0.0) for key in ("k1", "k2", "p1", "p2")]), rotation,
            -rotation.T @ camera.get("translation_mm", (0, 0, 0)))


@functools.cache
def speckles(side):
    pattern = ndimage.gaussian_filter(np.random.default_rng(4).normal(size=(side, side)), 1.8)
    return 125 + 95 * np.tanh(0.8 * pattern / pattern.std())
