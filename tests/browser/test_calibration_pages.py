import boards
import pytest
import synthetic
import test_calibration
import test_calibration_files
import test_stereo_clients
from service import wait_for
from test_dashboard import browser, lab, server  # noqa: F401


@pytest.mark.slow
def test_from_a_board_and_a_file_to_a_view_with_pairs(browser, lab, tmp_path):  # noqa: F811
    folder = boards.write(test_calibration.chess(), tmp_path / "boards")
    browser.open(f"/?token={lab.token}")
    browser.click("Calibrations")
    browser.expect("No calibrations yet")
    browser.enter(name="<b>Rig", columns=9, rows=6, pitch_mm=5)
    browser.click("New calibration")
    browser.find("input[name=images]").send_keys("\n".join(map(str, sorted(folder.iterdir()))))
    (made,) = lab.items("/v1/calibrations")
    path = f"/v1/calibrations/{made['id']}"
    wait_for(lambda: len(lab.get(path)["images"]) == 20, 120)
    browser.click("Solve")
    browser.expect("in a grid of 8 x 6")
    browser.enter(columns=8)
    browser.click("Solve")
    browser.expect("Stereo angle")
    test_calibration.assert_true(lab.get(path), test_calibration.RIG)
    assert f"{lab.get(path)['cameras'][1]['fx_px']:.2f}" in browser.text("main")
    browser.photograph("calibration")

    browser.click("Calibrations")
    (tmp_path / "cal.xml").write_bytes(test_calibration_files.vic())
    browser.find("input[name=file]").send_keys(str(tmp_path / "cal.xml"))
    browser.photograph("calibrations")
    browser.click("Import")
    browser.expect("1\u202f040")
    imported = lab.items("/v1/calibrations")[0]

    sequence = lab.sequence(mm_per_px=0.1)
    browser.open(sequence.removeprefix("/v1"))
    browser.find("select[name=calibration]").send_keys("cal.xml")
    browser.click("Use it")
    browser.expect("Two cameras give the scale")
    assert lab.get(sequence)["cameras"] == imported["cameras"]
    assert "mm per pixel" not in browser.text("main")
    pairs = sorted(synthetic.make(**test_stereo_clients.PLATE).folder.glob("*.tif"))
    browser.find("input[name=files]").send_keys("\n".join(map(str, pairs)))
    wait_for(lambda: [bool(f["second_sha256"]) for f in lab.items(f"{sequence}/frames")] == [1, 1])
    browser.photograph("cameras")
