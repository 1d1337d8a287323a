"""Two cameras against one at 5 MP, in a worker's CPU time and memory; the least of three runs.

BENCH_FLAGS may name a folder of DICe's real pairs, whose matches are then compared with its own.
"""

import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import cv2
import kfield
import numpy as np
import synthetic
from measures import cpu_s, peak_mb
from scipy.interpolate import RegularGridInterpolator
from scipy.spatial.transform import Rotation
from service import Service

SETTINGS = {"dic": {"subset_px": 39, "step_px": 10}}
DICE_SUBSET_PX = 27


def cost(test):
    """A worker's milliseconds a frame, and its peak in MB."""
    with Service("--workers", 1) as service:
        lab = service.lab()
        sequence = test.upload(lab)
        for frame in test.frames if test.sequence.get("cameras") else []:
            second = test.folder / re.sub(r"_0\.", "_1.", frame["name"])
            lab.put(f"{sequence}/frames/{frame['name']}?camera=1", data=second.read_bytes())
        cycles = lab.items(f"{synthetic.analyse(lab, sequence, **SETTINGS)}/cycles")
        assert all(cycle["trust"] == "good" for cycle in cycles)
        return 1000 * cpu_s(service, "worker") / len(test.frames), peak_mb(service, "worker")


def compare_costs(cycles, frames):
    shape = dict(width_px=2448, height_px=2048, cycles=cycles, frames_per_cycle=frames)
    tests = synthetic.make(**shape), synthetic.make(**shape, stereo_deg=24, tilt_deg=0.5)
    one, two = map(min, zip(*([cost(test) for test in tests] for _ in range(3))))
    print(f"{cycles} x {frames} frames: one camera {one[0]:.0f} ms and {one[1]:.0f} MB; two "
          f"{two[0]:.0f} ms and {two[1]:.0f} MB, {two[0] / one[0]:.2f} times as long", flush=True)


def matched_by_opencv(first, second, point, guess):
    """Camera 1's pixel for a subset's centre, by an affine fit of enhanced correlation."""
    half, (x, y) = DICE_SUBSET_PX // 2, point.astype(int)
    left, top = np.round(guess).astype(int) - 3 * half
    warp = np.array([[1, 0, guess[0] - left - half], [0, 1, guess[1] - top - half]], np.float32)
    _, warp = cv2.findTransformECC(
        first[y - half:y + half + 1, x - half:x + half + 1],
        second[top:top + 6 * half, left:left + 6 * half], warp, cv2.MOTION_AFFINE,
        (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 100, 1e-8), None, 1)
    return warp @ (half, half, 1) + (left, top)


def epipolar_px(file, first, second):
    """The median, by SciPy and OpenCV from Vic-3D's own numbers, in the order that DICe reads."""
    poses, rays = [], []
    for camera, pixels in zip(ElementTree.parse(file).find("calibration"), (first, second)):
        cx, cy, fx, fy, _, k1, k2, k3 = map(float, camera.text.split())
        place = np.array(camera.find("orientation").text.split(), float)
        poses.append((Rotation.from_euler("xyz", place[:3], degrees=True), place[3:]))
        ideal = cv2.undistortPoints(pixels[None], np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1]]),
                                    np.array([k1, k2, 0, 0, k3]))
        rays.append(np.insert(ideal.reshape(-1, 2), 2, 1, 1))
    turn = poses[1][0] * poses[0][0].inv()
    lines = np.cross(poses[1][1] - turn.apply(poses[0][1]), turn.apply(rays[0]))
    return fy * np.median(abs((lines * rays[1]).sum(1)) / np.hypot(*lines.T[:2]))


def compare_matches(folder):
    first, second = (np.loadtxt(folder / f"DICe_solution_auto{part}_5.txt", delimiter=",",
                                comments=("*", "C")) for part in ("", "_stereo"))
    with kfield.analyse(folder, calibration_file=str(folder / "cal.xml"), subset_px=DICE_SUBSET_PX,
                        step_px=5) as results:
        field = results.field(1)
        print(f"epipolar distance {results.frames[1].epipolar_px:.1f} px")
    points, guesses = first[:, :2], first[:, :2] + first[:, 2:4]
    images = [cv2.imread(str(folder / f"img_0000_{n}.tif"), 0) for n in (0, 1)]
    by_opencv = np.array([matched_by_opencv(*images, *each) for each in zip(points, guesses)])
    for what, columns, theirs in (
            ("camera 0's displacement against DICe's", ("u_px", "v_px"), first[:, 4:6]),
            ("camera 1's displacement against DICe's", ("second_u_px", "second_v_px"),
             second[:, 4:6]),
            ("camera 1's position against DICe's", ("second_x_px", "second_y_px"), guesses),
            ("camera 1's position against OpenCV's", ("second_x_px", "second_y_px"), by_opencv)):
        values = np.stack([field[name] for name in columns], -1).astype(float)
        ours = RegularGridInterpolator((field.y[:, 0], field.x[0]), values)(points[:, ::-1])
        print(f"{what}: {np.sqrt(np.mean((ours - theirs) ** 2)):.4f} px rms at {len(ours)} points")
    for whose, seen in (("DICe's", guesses), ("OpenCV's", by_opencv)):
        flat = cv2.perspectiveTransform(points[None], cv2.findHomography(points, seen)[0])[0]
        print(f"{whose} positions lie {np.sqrt(np.mean((flat - seen) ** 2)):.4f} px rms from one "
              f"homography, and {epipolar_px(folder / 'cal.xml', points, seen):.1f} px from the "
              "file's epipolar lines")


if sys.argv[1:]:
    compare_matches(Path(sys.argv[1]))
else:
    compare_costs(1, 25)
    compare_costs(4, 2)
