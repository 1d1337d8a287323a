"""One rig in each program's file. OpenCV writes its own, and SciPy gives the others' angles."""

import io
import json
import subprocess
import zipfile

import boards
import cv2
import kfield
import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation
from service import KFIELD

RIG = [{**camera, "k2": 0.5, "k3": -2} for camera in boards.rig()]
TURN, SHIFT = boards.rotation(RIG[1]["rotation_deg"]), np.array(RIG[1]["translation_mm"])
WORLD = boards.rotation((179, 8, 3)), np.array([-60, 1, 20.])
PLACES = WORLD, (TURN @ WORLD[0], TURN @ WORLD[1] + SHIFT)
LENS = dict(CX="cx_px", CY="cy_px", FX="fx_px", FY="fy_px", FS="skew", K1="k1", K2="k2", K3="k3")


def lens(camera):
    return [camera.get(key, 0) for key in LENS.values()]


def angles(turn, shift):
    return [*Rotation.from_matrix(turn).as_euler("xyz", degrees=True), *shift]


def words(numbers, between=" "):
    return between.join(map(str, numbers))


def vic(nested=False):
    def numbers(camera):
        return words(lens(camera)) if not nested else (
            f"<intrinsics>{words(lens(camera)[:5])}</intrinsics>"
            f"<distortion>{words(lens(camera)[5:])}</distortion>")

    cameras = "".join(f'<camera id="{n}">{numbers(c)}<orientation>{words(angles(*PLACES[n]))}'
                      "</orientation></camera>\n" for n, c in enumerate(RIG))
    return ('<?xml version="1.0" encoding="ISO-8859-1"?>\n<!DOCTYPE vpml>\n<project dir="C:/Prüf">'
            f'<calibration>{cameras}</calibration><polygonmask width="480" height="400"/>'
            "</project>").encode("latin-1")


def z3d():
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as project:
        project.writestr("project.xml", vic(nested=True))
    return packed.getvalue()


def dice(relative=False, model="OPENCV_LENS_DISTORTION"):
    def listed(name, members, more=""):
        return f'<ParameterList name="{name}">{more}' + "".join(
            f'<Parameter name="{k}" value="{v}"/>\n' for k, v in members.items()
        ) + "</ParameterList>"

    def camera(n):
        turn, shift = (TURN, SHIFT) if relative and n else PLACES[n]
        place = list(zip("ALPHA BETA GAMMA TX TY TZ".split(), angles(turn, shift)))
        rows = listed("rotation_3x3_matrix",
                      {f"ROW {i}": f"{{{words(row, ', ')}}}" for i, row in enumerate(turn)})
        members = dict([*zip(LENS, lens(RIG[n])), *place[3 * relative:]],
                       LENS_DISTORTION_MODEL=model, IMAGE_HEIGHT_WIDTH="{ 400, 480 }")
        return listed(f"CAMERA {n}", members, rows * relative)

    return listed("", {"extrinsics_relative_camera_to_camera": str(relative).lower()},
                  camera(0) + camera(1)).encode()


def dice_text(place):
    return words([*lens(RIG[0]), *lens(RIG[1]), *place, 400, 480], " # note: a\r\n").encode()


def opencv(ending, names="M1 D1 M2 D2 R T", unit_mm=1, more_terms=()):
    storage = cv2.FileStorage(ending, cv2.FILE_STORAGE_WRITE | cv2.FILE_STORAGE_MEMORY)
    values = [part for c in RIG for part in (boards.matrix(c),
                                             np.r_[boards.distortion(c), more_terms])]
    for name, value in [*zip(names.split(), [*values, TURN, SHIFT / unit_mm]), ("R1", np.eye(3)),
                        ("image_width", 480), ("image_height", 400), ("when", "Mon 10:03")]:
        if name != "-":
            storage.write(name, value)
    return storage.releaseAndGetString().encode()


FILES = {
    "vic3d": vic(), "vic3d z3d": z3d(), "dice": dice(), "dice relative": dice(relative=True),
    "dice angles": dice_text(angles(TURN, SHIFT)), "dice matrix": dice_text([*TURN.flat, *SHIFT]),
    "dice UTF-16": dice().decode().encode("utf-16"),
    "opencv yaml": opencv(".yml"), "opencv xml": opencv(".xml", more_terms=[0] * 9),
    "opencv json": opencv(".json", "K_left dist_left K_right dist_right R T"),
    "opencv two files": opencv(".yml", "cameraMatrix1 distCoeffs1 cameraMatrix2 distCoeffs2")
    + opencv(".yml", "- - - - R T")}


def assert_is_the_rig(cameras):
    for got, true in zip(cameras, RIG, strict=True):
        assert {key: got[key] for key in true} == {key: approx(v) for key, v in true.items()}
    assert (cameras[0]["width_px"], cameras[0]["height_px"]) == (480, 400)


@pytest.mark.parametrize("name", FILES)
def test_each_file_gives_the_rig(lab, name):
    got = lab.post("/v1/calibrations/import", data=FILES[name], params={"name": name})
    assert (got["status"], got["format"], got["name"]) == ("done", name.split()[0], name)
    assert_is_the_rig(lab.get(lab.sequence(calibration_id=got["id"]))["cameras"])
    again = lab.post("/v1/calibrations/import", data=json.dumps(got))
    assert (again["format"], again["cameras"]) == ("kfield", got["cameras"])
    assert [c["id"] for c in lab.items("/v1/calibrations")] == [again["id"], got["id"]]


def test_metres_need_their_unit(lab, tmp_path):
    (tmp_path / "m.yml").write_bytes(file := opencv(".yml", unit_mm=1000))
    assert "mm_per_unit" in lab.refused(422, "POST", "/v1/calibrations/import", data=file)
    got = lab.post("/v1/calibrations/import", data=file, params={"mm_per_unit": 1000})
    assert_is_the_rig(got["cameras"])
    printed = subprocess.check_output([KFIELD, "calibrate", "m.yml", "--mm-per-unit=1000"],
                                      cwd=tmp_path)
    assert json.loads(printed)["cameras"] == got["cameras"]
    assert kfield.import_calibration(tmp_path / "m.yml", mm_per_unit=1000).cameras == got["cameras"]


def test_a_sequence_changes_its_calibration(lab):
    two, one = (lab.post("/v1/calibrations/import", data=file)
                for file in (vic(), opencv(".yml", "camera_matrix distortion_coefficients")))
    sequence = lab.sequence(mm_per_px=0.1)
    got = lab.patch(sequence, json={"calibration_id": one["id"]})
    assert (got["cameras"], got["mm_per_px"]) == (one["cameras"], 0.1)
    lab.patch(sequence, json={"calibration_id": two["id"]})
    got = lab.patch(sequence, json={"name": "front"})
    assert (got["cameras"], got["mm_per_px"], got["calibration_id"]) == (
        two["cameras"], None, two["id"])
    assert lab.patch(sequence, json={"cameras": []})["calibration_id"] is None


@pytest.mark.parametrize("file, status, said", [
    (b"", 400, "empty"), (b"cycle,a_mm\n1,2\n", 415, "no calibration"),
    (b"<project/>", 415, "no calibration"), (vic()[:-30], 400, "cut short"),
    (z3d()[:-30], 415, "project.xml"), (dice(model="K1R1_K2R2_K3R3"), 415, "lens model"),
    (dice_text([*(2 * TURN).flat, *SHIFT]), 422, "no rotation"),
    (dice_text(SHIFT), 422, "21 numbers"), (dice().replace(b"0.5", b"0,5"), 422, "decimal point"),
    (opencv(".yml", "M1 D1 M2 D2"), 422, "R and T"), (opencv(".yml", "K"), 422, "distortion"),
    (opencv(".yml", more_terms=[0.1, 0, 0]), 415, "rational")], ids=lambda v: str(v)[:12])
def test_files_that_cannot_serve_are_refused(lab, file, status, said):
    assert said in lab.refused(status, "POST", "/v1/calibrations/import", data=file)
