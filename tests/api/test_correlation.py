import io

import numpy as np
import pytest
import synthetic
from pictures import correlate, encode, errors, field, photograph, rms, upload
from PIL import Image
from pytest import approx


def shift(u, v=0.0):
    return lambda x, y: (u + 0 * x, v + 0 * y)


def turn(degrees, u, v, centre=240 + 200j):
    def move(x, y):
        moved = (x + 1j * y - centre) * (np.exp(1j * np.radians(degrees)) - 1)
        return moved.real + u, moved.imag + v
    return move


@pytest.mark.parametrize("fraction", [0.1, 0.25, 0.6, 0.85])
def test_interpolation_has_no_bias(lab, fraction):
    got = correlate(lab, photograph(), photograph(shift(fraction, -fraction)), bits=16)
    assert np.mean(got["u_px"]) == approx(fraction, abs=0.0005)
    assert np.mean(got["v_px"]) == approx(-fraction, abs=0.0005)


@pytest.mark.parametrize("noise, blur", [(2, 1.5), (5, 1.5), (2, 3)])
def test_scatter_is_at_the_cramer_rao_bound_and_sigma_tells_it(lab, noise, blur):
    scene = dict(size=(1300, 1100), blur=(blur, blur), noise=noise)
    move = shift(2.3, -1.4)
    got = correlate(lab, photograph(**scene), photograph(move, exposure=1, **scene), bits=16)
    clean = photograph(**{**scene, "noise": 0})
    slope = 30 / (blur * np.sqrt(2))
    assert np.gradient(clean, axis=1).std() == approx(slope, rel=0.12)
    # The bound of each subset's own pattern, with the twelve unknowns of shape and light.
    spectrum = np.fft.fft2(np.pad(clean, 20, "reflect"))
    gx, gy = (np.fft.ifft2(2j * np.pi * k * spectrum).real[20:-20, 20:-20] for k in (
        np.fft.fftfreq(spectrum.shape[1]), np.fft.fftfreq(spectrum.shape[0])[:, None]))
    dy, dx = np.mgrid[-19:20, -19:20]
    variances = []
    for x, y in zip(got["x_px"][::17].astype(int), got["y_px"][::17].astype(int)):
        a, b, f = (image[y - 19: y + 20, x - 19: x + 20] for image in (gx, gy, clean))
        design = np.stack([a, b, a * dx, a * dy, b * dx, b * dy, f, f * 0 + 1], -1).reshape(-1, 8)
        variances += list(2 * noise**2 * np.diag(np.linalg.inv(design.T @ design))[:2])
    assert rms(errors(got, move)) < 1.05 * np.sqrt(np.mean(variances))
    assert rms(got["sigma_px"]) == approx(rms(errors(got, move)), rel=0.2)


@pytest.mark.parametrize("move", [turn(10, 200, 0), turn(-10, -60, 150), turn(0, -141, -141)])
def test_large_rigid_motion_needs_no_seed_and_says_what_left_the_view(lab, move):
    size = (800, 700)
    got = correlate(lab, photograph(size=size, noise=2),
                    photograph(move, size=size, noise=2, exposure=1))
    u, v = move(got["x_px"], got["y_px"])
    x, y = got["x_px"] + u, got["y_px"] + v
    inside = np.minimum(np.minimum(x, size[0] - 1 - x), np.minimum(y, size[1] - 1 - y))
    assert (got["status"][inside > 25] == "ok").all()
    assert (got["status"][inside < -1] == "left_view").all()
    assert rms(errors(got, move)[inside > 25]) < 0.007


def test_uneven_light_and_glare(lab):
    move = turn(0.3, 1.7, 0.4)
    y, x = np.mgrid[:400, :480]
    second = photograph(move, noise=1, exposure=1) * (0.5 + 0.45 * x / 480) + 20 * y / 400
    second[np.hypot(x - 300, y - 200) < 45] = 255
    got = correlate(lab, photograph(noise=1), second)
    from_glare = np.hypot(got["x_px"] - 300, got["y_px"] - 200)
    assert (got["status"][from_glare < 40] == "saturated").all()
    assert (got["status"][from_glare > 75] == "ok").all()
    assert np.nanmax(errors(got, move)) < 0.06 and rms(errors(got, move)) < 0.008


@pytest.mark.parametrize("blur", [(1.5, 1.5), (0.9, 6)])
def test_another_surface_matches_nowhere(lab, blur):
    got = correlate(lab, photograph(blur=blur, noise=2), photograph(seed=2, blur=blur, noise=2))
    assert "ok" not in got["status"] and np.isnan(got["u_px"]).all()


def test_a_repainted_patch_and_a_blank_are_lost_with_their_reasons(lab):
    move = shift(3.2, 1.1)
    first, second = photograph(noise=2), photograph(move, noise=2, exposure=1)
    second[100:220, 100:220] = photograph(seed=5)[100:220, 100:220]
    for seed, image in enumerate((first, second)):
        image[260:, 320:] = np.random.default_rng(seed).normal(120, 2, (140, 160))
    got = correlate(lab, first, second)
    x, y = got["x_px"], got["y_px"]
    assert set(got["status"][(abs(x - 157) < 40) & (abs(y - 159) < 40)]) == {"no_match"}
    assert set(got["status"][(x > 350) & (y > 290)]) == {"no_pattern"}
    assert np.nanmax(errors(got, move)[(x < 290) | (y < 230)]) < 0.25


def test_a_quadratic_shape_follows_curvature_that_an_affine_one_averages(lab):
    def move(x, y):
        return 0.5 * np.sin(x / 22), 0 * y
    pair = photograph(), photograph(move)
    affine, quadratic = (correlate(lab, *pair, bits=16, dic={"shape": shape})
                         for shape in ("affine", "quadratic"))
    averaged = 0.5 * np.sin(affine["x_px"] / 22) * np.sinc(39 / 22 / 2 / np.pi)
    assert rms(affine["u_px"] - averaged) < 0.015
    assert rms(errors(quadratic, move)) < 0.003


def test_holes_and_a_mask_keep_foreign_pixels_out(lab):
    move = shift(1.4, 0.6)
    first, second = photograph(), photograph(move)
    second[150:250, 200:300], second[:, :60] = first[150:250, 200:300], first[:, :60]
    hole = [[195, 145], [305, 145], [305, 255], [195, 255]]
    sequence = upload(lab, first, second, bits=16, holes_px=[hole],
                      roi_px=[[30, 30], [450, 30], [450, 370], [30, 370]])
    mask = encode(255 * (np.mgrid[:400, :480][1] > 66))
    lab.put(f"{sequence}/mask", data=mask)
    assert lab.get(f"{sequence}/mask") == mask
    got = field(lab, synthetic.analyse(lab, sequence))
    x, y = got["x_px"], got["y_px"]
    left_out = (x <= 66) | ((abs(x - 250) < 55) & (abs(y - 200) < 55))
    assert (got["status"][left_out] == "outside_region").all()
    assert (got["status"][~left_out & (x < 450) & (y < 370)] == "ok").all()
    assert np.nanmax(errors(got, move)) < 0.01
    lab.delete(f"{sequence}/mask")
    lab.refused(404, "GET", f"{sequence}/mask")


def test_a_lens_model_turns_a_distorted_shift_back_into_a_shift(lab):
    lens = {"centre_px": [240, 200], "focal_px": 600, "k1": -0.1}

    def distort(z):
        offset = z - (240 + 200j)
        return z + offset * lens["k1"] * abs(offset / 600) ** 2

    def move(x, y):
        seen = ideal = x + 1j * y
        for _ in range(8):
            ideal = ideal + seen - distort(ideal)
        moved = distort(ideal + 12) - seen
        return moved.real, moved.imag

    pair = photograph(), photograph(move)
    assert np.nanstd(correlate(lab, *pair, bits=16)["u_px"]) > 0.1
    assert rms(errors(correlate(lab, *pair, bits=16, lens=lens), shift(12))) < 0.003


def test_strains_and_stresses_of_a_stretched_and_turned_plate(lab):
    gradient = np.array([[np.cos(0.05), -np.sin(0.05)], [np.sin(0.05), np.cos(0.05)]]) @ np.diag(
        [1.002, 0.9994])

    def move(x, y):
        return np.tensordot(gradient - np.eye(2), np.array([x - 240, y - 200]), 1)

    specimen = lab.specimen(material={"E_MPa": 70000, "poisson_ratio": 0.3})
    sequence = upload(lab, photograph(), photograph(move), bits=16, specimen=specimen)
    analysis = synthetic.analyse(lab, sequence)
    finite = field(lab, analysis, strain_measure="green_lagrange", **{"with": "strain"})
    for key, value in dict(strain_xx=0.002, strain_minor=-0.0006, stress_xx_MPa=140,
                           stress_von_mises_MPa=140).items():
        assert np.nanmedian(finite[key]) == approx(value, rel=0.02)
    small = field(lab, analysis, **{"with": "strain"})
    assert np.nanmedian(small["strain_xx"]) == approx(gradient[0, 0] - 1, rel=0.02)


def test_strain_does_not_smooth_across_the_crack(lab):
    test = synthetic.make()
    analysis = synthetic.analyse(lab, test.upload(lab))
    got = field(lab, analysis, test.frames[1]["name"], **{"with": "strain"})
    tip_x, tip_y = test.cycles[0]["tip_px"]
    flank = (abs(got["y_px"] - tip_y) < 25) & (got["x_px"] < tip_x - 80)
    assert np.isfinite(got["strain_yy"][flank]).sum() > 40
    assert np.nanmax(abs(got["strain_yy"][flank])) < 0.003  # across the gap it would be 0.05


def test_auto_takes_a_wider_subset_on_a_coarser_pattern(lab):
    def chosen(blur):
        pair = (photograph(blur=(blur, blur), noise=2, exposure=n) for n in (0, 1))
        analysis = synthetic.analyse(
            lab, upload(lab, *pair), dic={"subset_px": "auto", "step_px": "auto"})
        (cycle,) = lab.items(f"{analysis}/cycles")
        assert rms(field(lab, analysis)["u_px"]) == approx(0.005, rel=0.35)
        return cycle["subset_px"]
    assert chosen(3) > 1.6 * chosen(1.5)


def test_the_quality_report_measures_what_was_put_in(lab):
    sequence = upload(lab, *(photograph(size=(800, 700), noise=2, exposure=n) for n in (0, 1)))
    made = lab.post(f"{sequence}/quality-reports", json={"first": "0.png", "second": "1.png"})
    got = lab.finish(f"/v1/quality-reports/{made['id']}")
    assert got["speckle_size_px"] == approx(4 * 1.5 * np.sqrt(np.log(2)), rel=0.05)
    assert (got["contrast_grey"], got["noise_grey"]) == approx((30, 2), rel=0.05)
    assert got["noise_floor_px"] == approx(np.sqrt(2) * 2 / 39 / (30 / 1.5 / np.sqrt(2)), rel=0.15)
    assert got["saturated_fraction"] < 0.001 and got["flags"] == []
    assert "no such image" in lab.refused(
        422, "POST", f"{sequence}/quality-reports", json={"first": "none.png"})


def test_other_settings_reuse_fields_and_an_evicted_field_comes_back(lab, service):
    test = synthetic.make()
    sequence, name = test.upload(lab), test.frames[1]["name"]
    analysis = synthetic.analyse(lab, sequence)
    cache = service.data / "cache" / lab.id
    stored = {file: file.stat().st_ino for file in cache.iterdir()}
    softer = synthetic.analyse(lab, sequence, material={"E_MPa": 36500}, fit={"terms": 5})
    assert {file: file.stat().st_ino for file in cache.iterdir()} == stored
    assert lab.items(f"{softer}/cycles")[0]["delta_K_I"] == approx(
        test.cycles[0]["delta_K_I"] / 2, rel=0.02)
    before = lab.get(f"{analysis}/frames/{name}/field")
    for file in stored:
        file.unlink()
    assert lab.get(f"{analysis}/frames/{name}/field") == before


def test_an_updating_reference_follows_a_pattern_that_decays(lab):
    sequence = lab.sequence()
    for n in range(8):
        mix, move = n * np.pi / 14, shift(0.7 * n, -0.3 * n)
        grey = 128 + sum(part * (photograph(move, seed=seed) - 128)
                         for seed, part in ((1, np.cos(mix)), (2, np.sin(mix))))
        lab.put(f"{sequence}/frames/{n}.png", data=encode(grey), params={"cycle": n})
    fixed = synthetic.analyse(lab, sequence)
    assert "correlation_lost" in lab.items(f"{fixed}/frames")[-1]["flags"]
    updating = synthetic.analyse(lab, sequence, dic={"reference_mode": "updating"})
    assert "reference_updated" in lab.items(f"{updating}/frames")[-1]["flags"]
    got = field(lab, updating, "7.png")
    assert np.isfinite(got["u_px"]).mean() > 0.7
    assert (np.nanmean(got["u_px"]), np.nanmean(got["v_px"])) == approx((4.9, -2.1), abs=0.05)


def test_previews_are_the_image_made_smaller(lab):
    grey = photograph()
    sequence = upload(lab, grey)
    for _ in ("made", "stored"):
        small = lab.get(f"{sequence}/frames/0.png/preview?longest_px=240&format=png")
        expected = np.rint(grey).reshape(200, 2, 240, 2).mean((1, 3))
        assert np.abs(np.array(Image.open(io.BytesIO(small))) - expected).max() <= 1
