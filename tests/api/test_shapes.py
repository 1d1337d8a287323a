"""Cracks from notches and holes: the outline, every tip, and lengths with no typed origin."""

import io
import math

import numpy as np
import pytest
import synthetic
from PIL import Image, ImageDraw
from pytest import approx
from scipy import ndimage

HOLE = dict(geometry="MT", hole_mm=1.6, length_mm=1.7, tip_x_px=490, tip_y_px=256)
NOTCH = dict(notch_mm=14, length_mm=15)


def cycles_of(lab, test, specimen=None, settings=None, **view):
    unaided = {"crack": "auto", "holes_px": None, "roi_px": None}
    sequence = test.upload(lab, specimen, **{**unaided, **view})
    analysis = synthetic.analyse(lab, sequence, **(settings or {}))
    return analysis, lab.items(f"{analysis}/cycles")


def notched_specimen(lab, test):
    geometry = {**test.specimen["geometry"], "notch_mm": NOTCH["notch_mm"]}
    body = {**test.specimen, "geometry": geometry}
    return "/v1/specimens/" + lab.post("/v1/specimens", json=body)["id"]


def test_both_cracks_from_a_hole(lab):
    test = synthetic.make(**HOLE)
    (want,), (analysis, (got,)) = test.cycles, cycles_of(lab, test)
    assert (got["method"], got["trust"], len(got["tips"])) == ("shape", "good", 2)
    for tip in got["tips"]:
        assert tip["delta_K_I"] == approx(want["delta_K_I"], rel=0.02)
        assert tip["crack_length_mm"] == approx(HOLE["length_mm"], abs=0.02)
    first, second = (tip["cod"][0]["opening_mm"] for tip in got["tips"])
    assert first == approx(second, rel=0.05)
    (hole,), (other,) = got["outline"], got["other_paths"]
    radii_mm = np.hypot(*(np.array(hole["points_px"]) - got["origin_px"]).T) / 100
    assert radii_mm == approx(HOLE["hole_mm"] / 2, abs=0.02)
    assert math.dist(other["points_px"][-1], got["tips"][1]["tip_px"]) < 3
    assert not other["is_branch"]
    peak = max(lab.items(f"{analysis}/frames"), key=lambda frame: frame["load_N"])
    assert (peak["method"], peak["K_I"]) == ("shape", approx(want["delta_K_I"], rel=0.02))


def test_a_hole_with_a_pattern_behind_it(lab):
    test = synthetic.make(**HOLE)
    sequence = test.create(lab, crack="auto", holes_px=None, roi_px=None)
    rng = np.random.default_rng(1)
    behind = 120 + 180 * ndimage.gaussian_filter(rng.normal(size=(512, 640)), 1.6)
    for frame in test.frames:
        grey, file = np.array(Image.open(io.BytesIO(test.image(frame))), float), io.BytesIO()
        hole = ndimage.binary_opening(grey < 40, np.ones((7, 7)))
        grey[hole] += behind[hole] - 15
        Image.fromarray(grey.clip(0, 255).round().astype("u1")).save(file, "TIFF")
        lab.put(f"{sequence}/frames/{frame['name']}", data=file.getvalue(),
                params={key: frame[key] for key in ("cycle", "load_N")})
    (got,) = lab.items(f"{synthetic.analyse(lab, sequence)}/cycles")
    (hole,) = got["outline"]
    radii_mm = np.hypot(*(np.array(hole["points_px"]) - got["origin_px"]).T) / 100
    misses_px = 100 * abs(radii_mm - HOLE["hole_mm"] / 2)
    assert np.median(misses_px) < 1.5 and misses_px.max() < 4
    assert (got["method"], got["trust"]) == ("shape", "good")
    K = [tip["delta_K_I"] for tip in got["tips"]]
    assert K == approx([test.cycles[0]["delta_K_I"]] * 2, rel=0.02)


def test_a_precrack_needs_no_origin_and_its_outline_can_be_given_back(lab):
    test = synthetic.make(**NOTCH)
    (want,), specimen = test.cycles, notched_specimen(lab, test)
    _, (got,) = cycles_of(lab, test, specimen)
    assert (got["method"], got["trust"]) == ("shape", "good")
    assert got["crack_length_mm"] == approx(NOTCH["length_mm"], abs=0.02)
    assert got["delta_K_I"] == approx(want["delta_K_I"], rel=0.02)
    assert got["delta_K_nominal"] == approx(want["delta_K_nominal"], rel=0.005)
    assert got["crack_angle_deg"] == approx(0, abs=1)
    J = 1000 * want["delta_K_I"] ** 2 / test.specimen["material"]["E_MPa"]
    assert got["delta_J_N_per_mm"] == approx(J, rel=0.02) and got["integrals"] is None

    moved = [{"points_px": [[x - 4, y] for x, y in edge["points_px"]]} for edge in got["outline"]]
    _, (drawn,) = cycles_of(lab, test, specimen, outline=moved,
                            crack={"path_px": got["crack_path_px"]})
    assert np.array(drawn["outline"][0]["points_px"]) == approx(np.array(moved[0]["points_px"]))
    assert drawn["crack_length_mm"] == approx(got["crack_length_mm"] + 0.04, abs=0.01)


@pytest.mark.parametrize("kink_px, trust", [(0, "good"), (7, "doubtful"), (40, "good")])
def test_a_kink_is_measured_or_doubted(lab, kink_px, trust):
    test = synthetic.make(kink_deg=40, kink_after_mm=-kink_px / 100, shear=0.4 * (kink_px > 0))
    (want,), (_, (got,)) = test.cycles, cycles_of(lab, test)
    assert (got["trust"], "shape_unsure" in got["flags"]) == (trust, trust != "good")
    if trust == "good":
        for key in ("delta_K_I", "delta_K_II"):
            assert got[key] == approx(want[key], abs=0.02 * want["delta_K_I"])


def test_unequal_cracks_from_a_hole_have_their_own_nominal_K(lab):
    """The hole is drawn off the middle. The answers, per MPa, are from quadratic triangles."""
    test = synthetic.make(**HOLE)
    centre = complex(HOLE["tip_x_px"] - 170 - 25, HOLE["tip_y_px"])
    rim = centre + 80 * np.exp(2j * np.pi * (np.arange(49) % 48) / 48)
    _, (got,) = cycles_of(lab, test, outline=[{"points_px": np.c_[rim.real, rim.imag].tolist()}])
    geometry = test.specimen["geometry"]
    area = geometry["width_mm"] * geometry["thickness_mm"]
    stress = (got["nominal_max_N"] - got["nominal_min_N"]) / area
    nominal = [got["delta_K_nominal"] / stress, got["second_delta_K_nominal"] / stress]
    assert [tip["projected_length_mm"] for tip in got["tips"]] == approx([1.45, 1.95], abs=0.02)
    assert nominal == approx([0.07674, 0.07518], rel=0.006)


def test_a_branch_is_reported_and_is_no_tip_unless_it_opens(lab):
    test = synthetic.make()
    (want,), sequence = test.cycles, test.create(lab, crack="auto")
    low, high = sorted(test.frames, key=lambda frame: frame["load_N"])
    root = np.subtract(want["tip_px"], (120, 0))
    end = root + (50, -45)
    picture, file = Image.open(io.BytesIO(test.image(high))), io.BytesIO()
    ImageDraw.Draw(picture).line([tuple(root), tuple(end)], 0, 2)
    picture.save(file, "TIFF")
    test.put(lab, sequence, [low])
    lab.put(f"{sequence}/frames/{high['name']}", data=file.getvalue(),
            params={key: high[key] for key in ("cycle", "load_N")})
    (got,) = lab.items(f"{synthetic.analyse(lab, sequence)}/cycles")
    (branch,) = got["other_paths"]
    assert branch["is_branch"] and "crack_branches" in got["flags"] and len(got["tips"]) == 1
    assert math.dist(branch["points_px"][0], root) < 10
    # A painted branch does not open as a real one would, so the fit shortens it.
    run = complex(*np.subtract(branch["points_px"][-1], root)) / complex(*(end - root))
    assert 0.5 < run.real < 1.1 and abs(run.imag) < 0.1
    assert got["delta_K_I"] == approx(want["delta_K_I"], rel=0.02)


@pytest.mark.slow
def test_a_mask_overrides_the_images(lab):
    test, file = synthetic.make(**HOLE), io.BytesIO()
    sequence = test.upload(lab, crack="auto", holes_px=None)
    Image.new("L", (640, 512), 255).save(file, "PNG")
    lab.put(f"{sequence}/mask", data=file.getvalue())
    (got,) = lab.items(f"{synthetic.analyse(lab, sequence)}/cycles")
    assert got["outline"] == [] and got["tips"]


@pytest.mark.slow
def test_an_imported_field_has_its_hole_where_its_points_end(lab):
    test = synthetic.make(**HOLE)
    (want,), (analysis, (seen,)) = test.cycles, cycles_of(lab, test)
    peak = max(test.frames, key=lambda frame: frame["load_N"])
    field = lab.get(f"{analysis}/frames/{peak['name']}/field")
    x, y, u, v = (np.array(field[key], float) for key in ("x_px", "y_px", "u_px", "v_px"))
    x, y = x - seen["origin_px"][0], y - seen["origin_px"][1]
    from_crack = np.hypot(np.maximum(abs(x) - 100 * HOLE["length_mm"], 0), y)
    kept = ~np.isnan(u) & (np.hypot(x, y) > 50 * HOLE["hole_mm"] + 20) & (from_crack > 20)
    table = io.StringIO()
    np.savetxt(table, np.c_[x, -y, u, -v][kept] / 100, "%.8g", ",", header="x_mm,y_mm,u_mm,v_mm",
               comments="")
    sequence = test.create(lab, crack="auto", mm_per_px=None, holes_px=None)
    lab.put(f"{sequence}/frames/field.csv", data=table.getvalue().encode())
    analysis = synthetic.analyse(lab, sequence)
    (got,), (frame,) = lab.items(f"{analysis}/cycles"), lab.items(f"{analysis}/frames")
    (hole,) = got["outline"]
    assert np.hypot(*np.array(hole["points_mm"]).T) == approx(HOLE["hole_mm"] / 2, abs=0.1)
    assert (frame["method"], len(got["tips"])) == ("shape", 2)
    assert frame["K_I"] == approx(want["delta_K_I"], rel=0.02)


@pytest.mark.slow
def test_the_plain_ring_is_doubted_where_it_holds_a_notch(lab):
    test = synthetic.make(**NOTCH)
    _, (got,) = cycles_of(lab, test, settings={"fit": {"outer_mm": 2.4}})
    assert got["method"] == "williams" and "ring_not_clear" in got["flags"]


@pytest.mark.slow
def test_each_tip_has_its_own_rate(lab):
    test = synthetic.make(**HOLE, cycles=3, growth_mm=0.5)
    lengths, cycles = ([c[key] for c in test.cycles] for key in ("crack_length_mm", "cycle"))
    for tip in (1, 2):
        settings = {"growth_tip": tip, "growth": {"min_advance_mm": 0}}
        analysis, got = cycles_of(lab, test, settings=settings)
        rates = [point["da_dN_mm"] for point in lab.get(f"{analysis}/growth")["points"]]
        own = [cycle["tips"][tip - 1]["crack_length_mm"] for cycle in got]
        assert rates == approx(np.diff(own) / np.diff(cycles), rel=1e-6)
        assert rates == approx(np.diff(lengths) / np.diff(cycles), rel=0.05)


@pytest.mark.slow
def test_growth_from_a_precrack_does_not_deviate(lab):
    test = synthetic.make(notch_mm=14, length_mm=14.5, cycles=4, growth_mm=1.5)
    analysis, got = cycles_of(lab, test, notched_specimen(lab, test))
    for cycle, want in zip(got, test.cycles, strict=True):
        assert cycle["crack_length_mm"] == approx(want["crack_length_mm"], abs=0.025)
    points = lab.get(f"{analysis}/growth")["points"]
    assert points and not any("crack_deviates" in point["flags"] for point in points)


@pytest.mark.slow
def test_handbook_K_takes_the_projected_length(lab):
    test = synthetic.make(cycles=3, growth_mm=2.4, kink_deg=30, kink_after_mm=0.1)
    analysis, got = cycles_of(lab, test, crack=test.sequence["crack"],
                              settings={"growth": {"min_advance_mm": 0}})
    geometry, last = test.specimen["geometry"], got[-1]

    def handbook(length_mm):
        x, load = length_mm / geometry["width_mm"], last["nominal_max_N"] - last["nominal_min_N"]
        f = (2 + x) / (1 - x) ** 1.5 * np.polyval([-5.6, 14.72, -13.32, 4.64, 0.886], x)
        return f * load / geometry["thickness_mm"] / math.sqrt(1000 * geometry["width_mm"])

    projected = [15.1 + grown * math.cos(math.radians(30)) for grown in (1.1, 2.3)]
    assert last["delta_K_nominal"] == approx(handbook(projected[1]), rel=0.004)
    point = lab.get(f"{analysis}/growth")["points"][-1]
    assert point["delta_K_nominal"] == approx(handbook(np.mean(projected)), rel=0.004)


BOW = [[0, 0], [100, 100], [100, 0], [0, 100]]


@pytest.mark.parametrize("view, words", [
    ({"outline": [{"points_px": BOW}]}, "crosses itself at (50.0, 50.0)"),
    ({"outline": [{"points_px": BOW[:2]}, {"points_px": BOW[2:]}]}, "outline[0] meets outline[1]"),
    ({"crack": {"path_px": BOW}}, "path_px crosses itself"),
    ({"crack": {"path_px": BOW[:2], "tip_px": [5, 5]}}, "leave out tip_px"),
])
def test_a_line_that_crosses_itself_is_refused(lab, view, words):
    specimen = lab.post("/v1/specimens", json={"name": "bow"})["id"]
    assert words in lab.refused(422, "POST", f"/v1/specimens/{specimen}/sequences", json=view)


@pytest.mark.parametrize("view", [{"roi_px": BOW}, {"holes_px": [BOW]}])
def test_a_polygon_that_the_first_release_took_is_taken_with_a_warning(lab, view):
    (warning,) = lab.post(f"{lab.specimen()}/sequences", json=view)["warnings"]
    assert f"{next(iter(view))} crosses itself at (50.0, 50.0)" in warning
