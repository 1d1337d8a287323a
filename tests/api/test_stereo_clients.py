"""Pairs from `kfield synth` and their calibration, through the uploader, the command and Python."""

import json
import shutil
import subprocess

import boards
import kfield
import pytest
import synthetic
import test_calibration
from pytest import approx
from service import KFIELD
from test_uploader import finish, start

PLATE = dict(stereo_deg=25, tilt_deg=1, zoom=0.004, shear=0.3, width_px=560, height_px=480)
TUBE = dict(stereo_deg=20, geometry="tube", diameter_mm=20, thickness_mm=2, length_mm=2.5,
            hole_mm=0, width_px=800, height_px=560)


def prepare(test, folder):
    """A set-up that names its calibration file, which lies beside it."""
    sequence = {**test.sequence, "calibration_file": "rig.json"}
    folder.mkdir()
    (folder / "rig.json").write_text(json.dumps({"cameras": sequence.pop("cameras")}))
    (folder / "set.json").write_text(json.dumps({"specimen": test.specimen, "sequence": sequence}))
    return folder / "set.json"


def assert_K(cycle, test):
    for key in ("delta_K_I", "delta_K_II"):
        assert cycle[key] == approx(test.cycles[0][key], abs=0.02 * test.cycles[0]["delta_K_I"])


@pytest.mark.parametrize("by_folder", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_the_uploader_sends_pairs_and_resumes(lab, tmp_path, by_folder):
    test, source = synthetic.make(**PLATE), tmp_path / "camera"
    places = {}
    for file in test.folder.glob("*.tif"):
        folder = source / f"cam{file.stem[-1]}" if by_folder else source
        places[file.name] = folder / (file.name.replace("_1.", "_0.") if by_folder else file.name)
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, places[file.name])
    options = "--setup", prepare(test, tmp_path / "setups"), "--log", test.folder / "log.csv"
    late = places["img_00001_0.tif"].rename(tmp_path / "late")
    finish(start(lab, source, *options, "--no-analysis"))
    (specimen,) = lab.items("/v1/specimens")
    sequence = "/v1/sequences/" + lab.items(f"/v1/specimens/{specimen['id']}/sequences")[0]["id"]
    assert [frame["awaits_camera"] for frame in lab.items(f"{sequence}/frames")] == [None, 0]
    late.rename(places["img_00001_0.tif"])
    finish(start(lab, source, *options, *["--no-analysis"] * by_folder))
    assert len(lab.items("/v1/calibrations")) == 1
    for name in places:
        assert (test.folder / name).read_bytes() == lab.get(
            f"{sequence}/frames/{name.replace('_1.', '_0.')}", params={"camera": name[-5]})
    if not by_folder:
        assert_K(lab.items(f"/v1/specimens/{specimen['id']}/cycles")[0], test)


@pytest.mark.slow
def test_a_tube_with_a_calibration_file_in_the_command_and_python(lab, tmp_path):
    test = synthetic.make(**TUBE)
    setup, log = prepare(test, tmp_path / "setups"), test.folder / "log.csv"
    subprocess.run([KFIELD, "analyse", test.folder, "--setup", setup, "--log", log, "--quiet",
                    "--out", tmp_path / "out"], check=True)
    (cycle,) = json.loads((tmp_path / "out/cycles.json").read_text())
    assert_K(cycle, test)
    for analyse in (kfield.analyse, kfield.Client(lab.service.url, lab.token).analyse):
        assert analyse(test.folder, setup=setup, log=log).cycles[0].delta_K_I == approx(
            cycle["delta_K_I"], rel=1e-6)


@pytest.mark.slow
def test_python_calibrates_from_a_folder_or_from_arrays(lab, tmp_path):
    images, client = test_calibration.chess(), kfield.Client(lab.service.url, lab.token)
    got = client.calibrate(boards.write(images, tmp_path), board=boards.CHESS, name="Rig")
    test_calibration.assert_true(got, test_calibration.RIG)
    arrays = list(images.values())
    assert client.calibrate(arrays[::2], arrays[1::2], board=boards.CHESS)["cameras"] == (
        got["cameras"])
    assert kfield.calibrate(arrays[::2], arrays[1::2], board=boards.CHESS).cameras == got["cameras"]


@pytest.mark.slow
def test_a_folder_of_two_folders_calibrates_everywhere(lab, tmp_path):
    files = sorted(boards.write(test_calibration.chess(), tmp_path).iterdir())
    for number, file in enumerate(files[:12]):
        moved = tmp_path / "rig" / ("left", "right")[number % 2] / f"pose_{number // 2}.pgm"
        moved.parent.mkdir(parents=True, exist_ok=True)
        file.rename(moved)
    with pytest.warns(kfield.InputWarning, match="poses"):
        local = kfield.calibrate(tmp_path / "rig", board=boards.CHESS)
    assert (local.pose_count, len(local.cameras), local.trust) == (6, 2, "doubtful")
    served = kfield.Client(lab.service.url, lab.token).calibrate(tmp_path / "rig",
                                                                 board=boards.CHESS)
    printed = test_calibration.calibrate(tmp_path / "rig", {})
    assert local.cameras == served["cameras"] == printed["cameras"]
