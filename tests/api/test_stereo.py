"""Two cameras, against closed-form fields on plates and tubes."""

import io
import json
import subprocess
from dataclasses import replace

import kfield
import numpy as np
import pictures
import pytest
import synthetic
import westergaard as exact
from PIL import Image
from pytest import approx
from service import KFIELD, wait_for
from two_cameras import Scene

PLATE = Scene(K=(15, 4, -12), stereo_deg=40, facing_deg=-5, depth_mm=1)
TUBE = Scene(K=(15, -5, 3), radius_mm=9, axis_deg=25)
FEW = {"dic": {"subset_px": 29, "step_px": 8}}


def measure(lab, sequence, **settings):
    analysis = synthetic.analyse(lab, sequence, **{**FEW, **settings})
    return analysis, lab.items(f"{analysis}/cycles")


def columns_of(lab, analysis, name="1-1.png", **query):
    reply = lab.get(f"{analysis}/frames/{name}/field", params=query)
    return {key: np.array(values, float) for key, values in reply.items()
            if key not in ("grid", "status")}


def stacked(columns, *names):
    return np.stack([columns[name] for name in names], -1)


def rms(values):
    return np.sqrt(np.nanmean(np.square(values), 0))


def check_intensities(scene, cycle):
    assert cycle["trust"] == "good", cycle["flags"]
    assert [cycle[f"delta_K_{mode}"] for mode in ("I", "II", "III")] == approx(scene.K, abs=0.24)
    assert cycle["delta_K_III"] == approx(scene.K[2], abs=3 * cycle["delta_K_III_sd"])


@pytest.mark.parametrize("scene", [pytest.param(PLATE, marks=pytest.mark.slow), TUBE],
                         ids=["plate", "tube"])
def test_three_modes_and_the_field_in_space(lab, scene):
    hint = {"origin_px": scene.pixel_of(-3).tolist(), "origin_length_mm": 17}
    analysis, (cycle,) = measure(lab, scene.upload(lab, crack=hint))
    check_intensities(scene, cycle)
    assert cycle["tip_px"] == approx(scene.pixel_of(0), abs=1)
    assert cycle["crack_length_mm"] == approx(20, abs=0.03)
    assert cycle["curvature_per_mm"] == approx(1 / scene.radius_mm, abs=1e-3)
    (K_I, K_II, K_III), nu = scene.K, exact.POISSON
    assert cycle["delta_K_equivalent"] == approx(
        (K_I**4 + 8 * K_II**4 + 8 * K_III**4 / (1 - nu)) ** 0.25, rel=0.02)
    assert [frame["K_III"] for frame in lab.items(f"{analysis}/frames")] == approx(
        [0, cycle["delta_K_III"]])

    field = columns_of(lab, analysis)
    z = scene.seen(0, field["x_px"], field["y_px"], 0)[0]
    clear = (abs(z.imag) > 0.4) & (abs(z.real) < 2.5) & (abs(z.imag) < 2.5)
    before = scene.in_space(z, 0)
    error = (stacked(field, "U_mm", "V_mm", "W_mm") - (scene.in_space(z, 1) - before))[clear]
    assert not np.isnan(error).any()
    assert max(rms((stacked(field, "X_mm", "Y_mm", "Z_mm") - before)[clear])) < 5e-4
    assert max(rms(error)) < 3e-4
    stated = rms(stacked(field, "sigma_U_mm", "sigma_V_mm", "sigma_W_mm")[clear])
    assert rms(error) == approx(stated, rel=0.6)
    assert rms(field["epipolar_px"][clear]) < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("method", ["integrated", "fem"])
@pytest.mark.parametrize("scene", [PLATE, TUBE], ids=["plate", "tube"])
def test_every_method_for_K_works_on_the_surface(lab, scene, method):
    _, (cycle,) = measure(lab, scene.upload(lab), fit={"method": method})
    assert cycle["method"] == method
    check_intensities(scene, cycle)


@pytest.mark.slow
def test_a_camera_may_be_mounted_on_its_side(lab):
    scene = replace(TUBE, size=(480, 480), roll_deg=88)
    check_intensities(scene, measure(lab, scene.upload(lab))[1][0])


@pytest.mark.slow
def test_strains_of_a_swelling_tube_are_those_along_its_surface(lab):
    scene = Scene(K=(0, 0, 0), radius_mm=7, swelling=0.004, tilt_deg=(2, -3, 4))
    analysis, _ = measure(lab, scene.upload(lab, crack=None))
    field = columns_of(lab, analysis, **{"with": "strain", "strain_window_points": 9})
    known = ~np.isnan(field["strain_major"])
    assert known.mean() > 0.6
    assert np.median(field["strain_major"][known]) == approx(0.004, rel=0.02)
    assert rms(field["strain_major"] - 0.004) < 2e-4 and rms(field["strain_minor"]) < 2e-4
    assert rms(field["strain_major_angle_deg"]) < 3
    round_it = {"type": "extensometer", "from_px": scene.pixel_of(-2).tolist(),
                "to_px": scene.pixel_of(2).tolist()}
    task = lab.post(f"{analysis}/probe-readings", json={"probes": [round_it]})
    (reading,) = lab.finish(f"/v1/probe-readings/{task['id']}")["readings"]
    assert reading["frames"][1]["extension_mm"] == approx(4 * 0.004, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("dic", [{}, {"reference_mode": "updating", "method": "q4"}], ids=str)
def test_a_crack_grows_by_its_length_on_the_surface(lab, dic):
    hint = {"origin_px": TUBE.pixel_of(-3).tolist(), "origin_length_mm": 17}
    sequence = TUBE.upload(lab, crack=hint)
    for level in (0, 1):
        TUBE.put(lab, sequence, level, cycle=1001, grown_mm=1)
    analysis, cycles = measure(lab, sequence, dic={**FEW["dic"], **dic})
    assert [cycle["crack_length_mm"] for cycle in cycles] == approx([20, 21], abs=0.04)
    assert [cycle["delta_K_I"] for cycle in cycles] == approx([15, 15], rel=0.02)
    assert [cycle["delta_K_III"] for cycle in cycles] == approx([3, 3], abs=0.3)
    assert lab.get(f"{analysis}/growth")["points"][0]["da_dN_mm"] == approx(1e-3, rel=0.03)


def test_a_frames_two_images_come_in_either_order(lab):
    sequence = TUBE.create(lab)
    frame, (first, second) = f"{sequence}/frames/a.png", (TUBE.image(n, 0) for n in (0, 1))
    assert lab.put(frame, data=second, params={"camera": 1, "cycle": 3})["awaits_camera"] == 0
    assert "camera 0" in lab.refused(404, "GET", frame)
    assert "other values" in lab.refused(409, "PUT", frame, data=first, params={"cycle": 4})
    whole = lab.put(frame, data=first, params={"load_N": 5})
    assert (whole["awaits_camera"], whole["cycle"], whole["load_N"]) == (None, 3, 5)
    assert lab.put(frame, data=second, params={"camera": 1, "cycle": 3}) == whole
    assert "other bytes" in lab.refused(409, "PUT", frame, data=first, params={"camera": 1})
    assert [lab.get(frame, params={"camera": n}) for n in (0, 1)] == [first, second]
    assert lab.get(f"{frame}/preview") != lab.get(f"{frame}/preview", params={"camera": 1})
    assert lab.put(f"{sequence}/frames/b.png", data=first)["awaits_camera"] == 1
    assert "camera" in lab.refused(422, "PUT", frame, data=first, params={"camera": 2})


@pytest.mark.slow
def test_a_live_cycle_waits_for_an_image_and_is_flagged_if_none_comes(lab):
    sequence = TUBE.create(lab, frames_per_cycle=2)
    order = {**FEW, "live": True, "cycle_timeout_s": 3600}
    analysis = "/v1/analyses/" + lab.post(f"{sequence}/analyses", json=order)["id"]
    TUBE.put(lab, sequence, 0)
    TUBE.put(lab, sequence, 1, cameras=[1])
    TUBE.put(lab, sequence, 0, cycle=2, grown_mm=1)
    TUBE.put(lab, sequence, 1, cameras=[0], cycle=2, grown_mm=1)
    wait_for(lambda: len(lab.items(f"{analysis}/frames")) == 4)
    assert [frame["flags"][:1] for frame in lab.items(f"{analysis}/frames")] == [["pending"]] * 4
    TUBE.put(lab, sequence, 1, cameras=[0])
    wait_for(lambda: any(cycle["delta_K_I"] for cycle in lab.items(f"{analysis}/cycles")), 300)
    lab.post(f"{sequence}/close")
    lab.finish(analysis)
    whole, lacking = lab.items(f"{analysis}/cycles")
    check_intensities(TUBE, whole)
    assert lacking["trust"] == "missing" and "image_missing" in lacking["flags"]
    assert "image_missing" in lab.items(f"{analysis}/frames")[-1]["flags"]


def mixed_up(lab, images):
    sequence = TUBE.create(lab)
    for level in (0, 1):
        for camera in (0, 1):
            lab.put(f"{sequence}/frames/{level}.png", data=images(camera, level),
                    params={"camera": camera, "cycle": 1, "load_N": 1000 * level})
    return sequence


@pytest.mark.slow
@pytest.mark.parametrize("flag, trust, images", [
    ("cameras_swapped", "missing", lambda camera, level: TUBE.image(1 - camera, level)),
    ("camera_knocked", "doubtful", replace(TUBE, knock_deg=(0.4, 0.1, 0)).image),
    ("camera_knocked", "doubtful", replace(TUBE, knock_deg=(0, 0.5, 0)).image),
    ("cameras_disagree", "doubtful",
     lambda camera, level: TUBE.image(camera, level * (1 - 0.1 * camera))),
    ("cameras_unmatched", "missing", replace(TUBE, knock_deg=(9, 0, 0)).image)])
def test_a_rig_that_is_not_as_calibrated_is_flagged(lab, flag, trust, images):
    analysis, (cycle,) = measure(lab, mixed_up(lab, images))
    assert flag in cycle["flags"] and cycle["trust"] == trust
    assert flag in lab.items(f"{analysis}/frames")[1]["flags"]


@pytest.mark.slow
def test_a_step_in_the_fit_region_is_doubted(lab):
    def stepped(camera, level):
        plate, sunk = (np.asarray(Image.open(io.BytesIO(
            replace(TUBE, radius_mm=1e6, depth_mm=depth_mm).image(camera, level))))
            for depth_mm in (0, 0.6))
        return pictures.encode(np.vstack([plate[:340], sunk[340:]]))

    sequence = mixed_up(lab, stepped)
    for outer_mm, is_doubted in ((3.5, True), (1.4, False)):
        _, (cycle,) = measure(lab, sequence, fit={"outer_mm": outer_mm})
        assert ("surface_not_unrolled" in cycle["flags"]) == is_doubted, cycle["flags"]
    assert cycle["delta_K_I"] == approx(15, rel=0.02)


def test_cameras_of_another_image_size_are_refused(lab):
    halved = [{**camera, "width_px": 280, "height_px": 224} for camera in TUBE.cameras()]
    assert "280 x 224" in lab.refused(422, "POST", f"{TUBE.upload(lab, cameras=halved)}/analyses",
                                      json={})


@pytest.mark.slow
def test_an_archive_holds_both_images_and_the_results(lab):
    sequence = TUBE.upload(lab)
    TUBE.put(lab, sequence, 0, cameras=[1], cycle=2)
    analysis, cycles = measure(lab, sequence)
    TUBE.put(lab, sequence, 0, cameras=[0], cycle=2)
    TUBE.put(lab, sequence, 0, cameras=[1], cycle=3)
    other = lab.service.lab()
    copy = other.post("/v1/specimens/import", data=lab.get(f"{lab.specimen_of(sequence)}/archive"))
    (twin,) = other.items(f"/v1/specimens/{copy['id']}/sequences")
    kept = ("name", "sha256", "second_sha256", "awaits_camera", "load_N")
    frames = other.items(f"/v1/sequences/{twin['id']}/frames"), lab.items(f"{sequence}/frames")
    assert len({str([[frame[key] for key in kept] for frame in each]) for each in frames}) == 1
    (again,) = other.items(f"/v1/sequences/{twin['id']}/analyses")
    assert results_of(other.items(f"/v1/analyses/{again['id']}/cycles")[0]) == results_of(cycles[0])
    assert other.get(f"/v1/analyses/{again['id']}/frames/1-1.png/field") == lab.get(
        f"{analysis}/frames/1-1.png/field")


@pytest.mark.slow
def test_exports_are_in_space_or_on_the_surface(lab):
    analysis, _ = measure(lab, TUBE.upload(lab))
    field, path = columns_of(lab, analysis), f"{analysis}/frames/1-1.png/field"
    vtk = lab.get(path, params={"format": "vtk"})
    points = np.frombuffer(vtk, ">f4", 3 * len(field["Z_mm"]), vtk.index(b"float\n") + 6)
    assert points[2::3] == approx(field["Z_mm"], nan_ok=True)
    nodemap = lab.send("GET", path, params={"format": "nodemap"}).content
    _, x, y, _, _, _, rise = np.loadtxt(io.BytesIO(nodemap), delimiter=";").T[:7]
    assert np.ptp(rise) == approx(np.nanmax(field["rise_mm"]) - np.nanmin(field["rise_mm"]), 0.05)
    z = TUBE.seen(0, field["x_px"], field["y_px"], 0)[0][~np.isnan(field["rise_mm"])]
    assert np.std(x + 1j * y) == approx(np.std(z), rel=0.005)


def write_pairs(folder, pattern):
    for level in (0, 1):
        for camera in (0, 1):
            file = folder / pattern.format(level=level, camera=camera)
            file.parent.mkdir(exist_ok=True, parents=True)
            file.write_bytes(TUBE.image(camera, level))


def results_of(cycle):
    return [cycle[key] for key in ("delta_K_I", "delta_K_II", "delta_K_III", "tip_px", "flags")]


@pytest.mark.slow
@pytest.mark.parametrize("pattern", ["img{level}_{camera}.png", "camera{camera}/img_{level}.png"])
def test_the_command_and_python_pair_files_and_equal_the_service(lab, tmp_path, pattern):
    folder, out = tmp_path / "images", tmp_path / "out"
    write_pairs(folder, pattern)
    setup = {"specimen": {"material": exact.MATERIAL}, "settings": FEW,
             "sequence": {"cameras": TUBE.cameras(), "crack": "auto"}}
    (tmp_path / "setup.json").write_text(json.dumps(setup))
    subprocess.run([KFIELD, "analyse", folder, "--setup", tmp_path / "setup.json", "--out", out,
                    "--fields", "npy", "--quiet"], check=True)
    served = kfield.Client(lab.service.url, lab.token).analyse(folder, setup=setup)
    first, second = (sorted(folder.glob(pattern.format(level="?", camera=n))) for n in (0, 1))
    arrays = [np.asarray(Image.open(file)) for file in second]
    with kfield.analyse(first, second=arrays, setup=setup) as local:
        (cycle,) = json.loads((out / "cycles.json").read_text())
        assert cycle["delta_K_III"] == approx(3, abs=0.2)
        assert results_of(cycle) == results_of(served.cycles[0]) == results_of(local.cycles[0])
        saved = np.load(sorted((out / "fields").iterdir())[1])
        for W_mm in (local.field(1)["W_mm"], saved["W_mm"]):
            np.testing.assert_array_equal(W_mm.ravel(), served.field(1)["W_mm"].ravel())
