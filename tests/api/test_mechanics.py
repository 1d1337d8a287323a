import numpy as np
import pictures
import pytest
import synthetic
import westergaard as exact
from pytest import approx
from scipy import optimize

Z = exact.grid()
TENSION_PER_K = 1 / np.sqrt(np.pi * exact.HALF_MM / 1000)


def only_cycle(lab, test, settings=None, **view):
    analysis = synthetic.analyse(lab, test.upload(lab, **view), **settings or {})
    return lab.items(f"{analysis}/cycles")[0]


def kink_deg(K_I, K_II):
    """Where the shear stress round the tip vanishes, so that the tangential stress is greatest."""
    return np.degrees(
        optimize.brentq(lambda t: K_I * np.sin(t) + K_II * (3 * np.cos(t) - 1), -1.5, 1.5))


def test_every_method_finds_the_closed_form_answer(lab):
    got = exact.measure(lab, exact.displacement(Z, 10, 4))
    K_I, K_II, T = approx(10, rel=0.002), approx(4, rel=0.005), -10 * TENSION_PER_K
    assert (got["delta_K_I"], got["delta_K_II"]) == (K_I, K_II)
    assert got["delta_T_MPa"] == approx(T, rel=0.01)
    assert got["tip_mm"] == approx([exact.HALF_MM, 0], abs=0.03) and got["tip_px"] is None
    assert got["crack_length_mm"] == approx(exact.HALF_MM, abs=0.02)
    integrals = got["integrals"]
    assert got["delta_J_N_per_mm"] == approx(1000 * (10**2 + 4**2) / exact.E_MPA, rel=0.01)
    assert integrals["J_spread_N_per_mm"] < 0.01 * got["delta_J_N_per_mm"]
    assert [integrals[k] for k in ("K_I", "K_II", "T_MPa")] == approx([10, 4, T], rel=0.02)
    # Westergaard's function, expanded about the tip, has a_3 = a_1 / 4a.
    a_1 = 10 / np.sqrt(2 * np.pi / 1000)
    for terms in (got["williams"]["coefficients"], integrals["bueckner_chen"]):
        assert [terms[0]["a"], terms[2]["a"]] == approx([a_1, a_1 / 4 / exact.HALF_MM], rel=0.03)
    cjp = got["cjp"]
    assert [cjp["K_F"], cjp["K_II"], cjp["T_MPa"]] == approx([10, 4, T], rel=0.02)
    assert abs(cjp["K_R"]) < 0.1
    assert got["delta_K_equivalent"] == approx((10**4 + 8 * 4**4) ** 0.25, rel=0.005)
    assert got["mode_mixity_deg"] == approx(np.degrees(np.arctan(0.4)), rel=0.01)
    assert got["kink_angle_deg"] == approx(kink_deg(10, 4), rel=0.01)
    assert not {"not_elastic", "methods_disagree"} & set(got["flags"])


def test_with_no_material_there_is_no_K_but_still_its_direction(lab):
    got = exact.measure(lab, exact.displacement(Z, 10, 4), material={})
    assert got["delta_K_I"] is None and "no_material" in got["flags"]
    assert got["mode_mixity_deg"] == approx(np.degrees(np.arctan(0.4)), rel=0.01)
    assert got["kink_angle_deg"] == approx(kink_deg(10, 4), rel=0.01)


def test_plastic_zones_and_gauges(lab):
    got = exact.measure(lab, exact.displacement(Z, 10), settings={"cod": {"behind_tip_mm": [1, 3]}})
    ratio_mm, zone = 1000 * (10 / exact.YIELD_MPA) ** 2, got["plastic_zone"]
    assert [zone["irwin_mm"], zone["cyclic_mm"], zone["dugdale_mm"]] == approx(
        [ratio_mm / 2 / np.pi, ratio_mm / 4 / np.pi, ratio_mm * np.pi / 8], rel=0.01)

    def von_mises(r_mm):
        across = 10 * TENSION_PER_K * (20 + r_mm) / np.sqrt((20 + r_mm) ** 2 - 400)
        along = across - 10 * TENSION_PER_K
        return np.sqrt(along**2 - along * across + across**2)

    ahead = optimize.brentq(lambda r: von_mises(r) - exact.YIELD_MPA, 1e-4, 5)
    assert zone["von_mises_ahead_mm"] == approx(ahead, rel=0.02)
    for gauge in got["cod"]:
        half_width = np.sqrt(400 - (20 - gauge["behind_tip_mm"]) ** 2)
        assert gauge["opening_mm"] == approx(40 * TENSION_PER_K / exact.E_MPA * half_width, rel=.02)
    near, far = (gauge["opening_mm"] for gauge in got["cod"])
    ctod = got["ctod"]
    assert ctod["delta_ctod_mm"] == approx(near - (far - near) / 2, rel=0.001)
    assert ctod["delta_J_N_per_mm"] == approx(400 * ctod["delta_ctod_mm"] / 0.78, rel=0.001)
    assert ctod["K_max"] == approx(np.sqrt(ctod["delta_J_N_per_mm"] * 70), rel=0.001)


def test_supersingular_terms_give_the_length_of_a_yielded_strip(lab):
    strip_mm, K = 0.6, 400 * np.sqrt(8 * 0.6e-3 / np.pi)
    z = Z - exact.HALF_MM - strip_mm
    # Dugdale's strip ends at z = 0; Z is Westergaard's function and `primitive` its integral.
    root = np.sqrt(z)
    angle = np.arctan(np.sqrt(strip_mm) / root)
    stress = 800 / np.pi * angle
    primitive = 800 / np.pi * ((z + strip_mm) * angle + np.sqrt(strip_mm) * root)
    kappa, mu = 2.7 / 1.3, exact.E_MPA / 2.6
    moved = ((kappa - 1) / 2 * primitive.real - z.imag * stress.imag
             + 1j * ((kappa + 1) / 2 * primitive.imag - z.imag * stress.real)) / (2 * mu)
    got = exact.measure(lab, moved, settings={"fit": {"inner_mm": 1.5}})
    assert got["delta_K_I"] == approx(K, rel=0.02)
    assert got["plastic_zone"]["supersingular_mm"] == approx(strip_mm, rel=0.1)


def test_rotation_zoom_and_outliers_cost_nothing(lab):
    moved = (Z + exact.displacement(Z, 10)) * 1.001 * np.exp(0.035j) - Z + (0.3 - 0.2j)
    moved += np.random.default_rng(1).normal(0, 2e-5, (len(Z), 2)) @ [1, 1j]
    moved[abs(Z - (22 + 2j)) < 0.7] += 0.01j
    got = exact.measure(lab, moved)
    assert got["delta_K_I"] == approx(10, rel=0.003)
    assert got["williams"]["rotation_deg"] == approx(np.degrees(0.035), rel=0.01)


def test_plane_strain_and_the_square_region(lab):
    settings = {"fit": {"region": "square", "side_mm": 5, "lambda": 0.25, "terms": 7},
                "material": {"state": "plane_strain"}}
    got = exact.measure(lab, exact.displacement(Z, 10, plane_strain=True), settings=settings)
    assert got["delta_K_I"] == approx(10, rel=0.005)
    assert got["delta_J_N_per_mm"] == approx(1000 * 100 * 0.91 / exact.E_MPA, rel=0.02)


def test_pointwise_K_maps_and_all_methods_on_each_frame(lab):
    z = exact.HALF_MM + (Z - exact.HALF_MM) / 600
    crack = {"origin_mm": [19.992, 0], "tip_mm": [20, 0]}
    sequence = lab.sequence(lab.specimen(material=exact.MATERIAL), crack=crack)
    lab.put(f"{sequence}/frames/a.csv", data=exact.table(z, exact.displacement(z, 10)))
    analysis = synthetic.analyse(lab, sequence, fit={"all_methods_per_frame": True})
    maps = pictures.field(lab, analysis, "a.csv", **{"with": "fit"})
    assert np.nanmedian([maps["K_from_u"], maps["K_from_v"]], axis=1) == approx(10, rel=0.02)
    assert lab.items(f"{analysis}/frames")[0]["methods"]["integrals"]["K_I"] == approx(10, rel=0.02)
    assert maps["y_mm"][np.nanargmax(maps["v_mm"])] > 0


def test_a_plate_with_no_crack_has_no_K(lab):
    bending = 1e-3 * (1j * Z.imag - 0.3 * Z.real) + 1e-5 * Z * np.conj(Z)
    noise = np.random.default_rng(2).normal(0, 2e-5, (len(Z), 2)) @ [1, 1j]
    for crack in (exact.HINT, "auto"):
        got = exact.measure(lab, bending + noise, crack=crack)
        assert got["delta_K_I"] is None and "no_crack_opening" in got["flags"]


def test_doubtful_fields_are_flagged(lab):
    r, angle = abs(Z - exact.HALF_MM), np.angle(Z - exact.HALF_MM)
    plastic = 0.02 * r**0.12 * (1j * np.sin(angle / 2) ** 3 + 0.3 * np.cos(2 * angle))
    assert "not_elastic" in exact.measure(lab, plastic)["flags"]
    slight = exact.measure(lab, exact.displacement(Z, 10) + 0.08 * plastic)
    assert "not_elastic" in slight["flags"] and slight["williams"]["misfit"] < 0.02
    assert "large_scale_yielding" in exact.measure(lab, exact.displacement(Z, 70))["flags"]
    behind = Z[Z.real < exact.HALF_MM - 1]
    got = exact.measure(lab, exact.displacement(behind, 10), behind)
    assert got["delta_K_I"] is None and "tip_out_of_view" in got["flags"]


@pytest.mark.parametrize("options", [
    dict(angle_deg=0), dict(angle_deg=97, pattern="spray", shear=0.5),
    dict(angle_deg=-150, pattern="scratches", bits=12, lighting=0.2, rotation_deg=2, zoom=1e-3)])
@pytest.mark.parametrize("crack", ["hint", "far hint", "auto"])
def test_K_and_tip_from_images(lab, options, crack):
    test = synthetic.make(width_px=1000, height_px=900, **options)
    want, hint = test.cycles[0], test.sequence["crack"]
    along = np.subtract(want["tip_px"], hint["origin_px"])
    far = {**hint, "tip_px": list(want["tip_px"] + 50 * along / np.hypot(*along))}
    got = only_cycle(lab, test, crack={"hint": hint, "far hint": far, "auto": "auto"}[crack])
    for key in ("delta_K_I", "delta_K_II"):
        assert got[key] == approx(want[key], abs=0.005 * want["delta_K_I"])
    assert got["tip_px"] == approx(want["tip_px"], abs=1)
    assert got["crack_angle_deg"] == approx(options["angle_deg"], abs=0.5)
    assert (got["delta_K_nominal"] is None) == (crack == "auto")


def test_a_found_crack_has_a_handbook_K_from_its_origin_or_initial_length(lab):
    test = synthetic.make(cycles=2, growth_mm=0.5)
    hint = test.sequence["crack"]
    origin = {key: hint[key] for key in ("origin_px", "origin_length_mm")}
    for crack in (origin, {"initial_length_mm": test.cycles[0]["crack_length_mm"]}):
        analysis = synthetic.analyse(lab, test.upload(lab, crack=crack))
        for got, want in zip(lab.items(f"{analysis}/cycles"), test.cycles, strict=True):
            assert got["crack_length_mm"] == approx(want["crack_length_mm"], abs=0.03)
            assert got["delta_K_nominal"] == approx(want["delta_K_nominal"], rel=0.005)
            assert got["flanks"]["K_I"] == approx(want["delta_K_I"], rel=0.05)
            assert not {"origin_off_crack", "flanks_disagree"} & set(got["flags"])


def test_an_origin_beside_the_crack_that_is_found_is_doubted(lab):
    for aside_mm in (0, 6):
        crack = {"origin_mm": [15, aside_mm], "origin_length_mm": 15}
        sequence = lab.sequence(lab.specimen(material=exact.MATERIAL), crack=crack)
        lab.put(f"{sequence}/frames/a.csv", data=exact.table(Z, exact.displacement(Z, 10)))
        (got,) = lab.items(f"{synthetic.analyse(lab, sequence)}/cycles")
        assert got["crack_length_mm"] == approx(exact.HALF_MM, abs=0.05)
        assert ("origin_off_crack" in got["flags"]) == bool(aside_mm)


def test_both_tips_of_a_centre_crack(lab):
    test = synthetic.make(geometry="MT", width_mm=200, length_mm=2.5, width_px=1200, height_px=800,
                          tip_x_px=850, tip_y_px=400)
    got, want = only_cycle(lab, test, crack="auto"), test.cycles[0]
    for tip, key in zip(got["tips"], ("tip_px", "other_tip_px"), strict=True):
        assert tip["tip_px"] == approx(want[key], abs=1.5)
        assert tip["delta_K_I"] == approx(want["delta_K_I"], rel=0.015)
        assert tip["crack_length_mm"] == approx(2.5, abs=0.02)
    assert got["delta_K_nominal"] == approx(want["delta_K_nominal"], rel=0.005)


@pytest.mark.parametrize("turn", [dict(kink_deg=30, kink_after_mm=1.2), dict(curve_deg_per_mm=8)])
def test_a_turning_crack_is_measured_along_its_path(lab, turn):
    test = synthetic.make(width_px=1000, height_px=800, cycles=5, growth_mm=4, **turn)
    analysis = synthetic.analyse(lab, test.upload(lab))
    for got, want in zip(lab.items(f"{analysis}/cycles"), test.cycles, strict=True):
        assert got["tip_px"] == approx(want["tip_px"], abs=3)
        assert got["crack_length_mm"] == approx(want["crack_length_mm"], abs=0.03)
        assert got["projected_length_mm"] == approx(want["projected_length_mm"], abs=0.03)
        assert got["delta_K_I"] == approx(want["delta_K_I"], rel=0.02)
        assert got["delta_K_II"] == approx(0, abs=0.02 * want["delta_K_I"])
    assert got["method"] == "shape" and got["delta_T_MPa"] == approx(want["delta_T_MPa"], abs=5)
    assert "crack_off_plane" in lab.get(f"{analysis}/growth")["points"][-1]["flags"]


def assert_close_but_distinct(got, usual, part):
    """Two methods agree, but one that had been ignored would repeat the other's digits."""
    assert 1e-6 < abs(got / usual - 1) < part


@pytest.mark.parametrize("settings", [
    {"dic": {"method": "q4"}}, {"fit": {"method": "integrated"}}, {"fit": {"method": "fem"}}])
def test_the_other_routes(lab, settings):
    test = synthetic.make(width_px=900, height_px=700, shear=0.3, frames_per_cycle=5)
    sequence = test.upload(lab)
    analysis, usual = synthetic.analyse(lab, sequence, **settings), synthetic.analyse(lab, sequence)
    got, want = lab.items(f"{analysis}/cycles")[0], test.cycles[0]
    assert_close_but_distinct(got["delta_K_I"], lab.items(f"{usual}/cycles")[0]["delta_K_I"], 0.01)
    peaks = [max(f["K_I"] for f in lab.items(f"{a}/frames")) for a in (analysis, usual)]
    assert_close_but_distinct(*peaks, 0.01)
    for key in ("delta_K_I", "delta_K_II"):
        assert got[key] == approx(want[key], abs=0.01 * want["delta_K_I"])
    assert got["delta_T_MPa"] == approx(want["delta_T_MPa"], abs=3)
    assert [f["K_I"] for f in lab.items(f"{analysis}/frames")] == approx(
        [f["K_I"] for f in test.frames], abs=0.01 * want["delta_K_I"])
    maps = pictures.field(lab, analysis, got["high_frame"], **{"with": "misfit"})
    assert 0 < pictures.rms(maps["misfit_v_px"]) < 0.03


@pytest.mark.parametrize("method", ["williams", "integrated", "fem"])
def test_both_tips_and_all_that_follows_from_K_come_from_one_method(lab, method):
    test = synthetic.make(geometry="MT", width_mm=200, length_mm=2.5, width_px=1200, height_px=800,
                          tip_x_px=850, tip_y_px=400, shear=0.3)
    sequence, want = test.upload(lab), test.cycles[0]
    analysis = synthetic.analyse(lab, sequence, fit={"method": method})
    (cycle,), frames = lab.items(f"{analysis}/cycles"), lab.items(f"{analysis}/frames")
    assert [each["method"] for each in (cycle, *cycle["tips"], *frames)] == [method] * 5
    for tip, place in zip(cycle["tips"], ("tip_px", "other_tip_px"), strict=True):
        K_I, K_II = tip["delta_K_I"], tip["delta_K_II"]
        assert tip["tip_px"] == approx(want[place], abs=1.5)
        assert [K_I, K_II] == approx([want["delta_K_I"], want["delta_K_II"]], abs=0.015 * K_I)
        assert tip["mode_mixity_deg"] == approx(np.degrees(np.arctan(K_II / K_I)), rel=1e-7)
        assert tip["kink_angle_deg"] == approx(kink_deg(K_I, K_II), rel=1e-7)
        assert tip["delta_K_equivalent"] == approx((K_I**4 + 8 * K_II**4) ** 0.25, rel=1e-7)
        ratio_mm = 1000 * (K_I**2 + K_II**2) / test.specimen["material"]["yield_MPa"] ** 2
        assert tip["plastic_zone"]["cyclic_mm"] == approx(ratio_mm / 4 / np.pi, rel=1e-7)
        fitted_K_I = tip["williams"]["coefficients"][0]["a"] * np.sqrt(2 * np.pi / 1000)
        if method == "williams":
            assert K_I == approx(fitted_K_I, rel=1e-7)
        else:
            assert_close_but_distinct(K_I, fitted_K_I, 0.015)


def test_the_residual_picture_shows_the_path(lab):
    test = synthetic.make()
    analysis = synthetic.analyse(lab, test.upload(lab), dic={"method": "q4"})
    picture = lab.get(f"{analysis}/frames/{test.frames[1]['name']}/residual")
    residual = np.array(pictures.Image.open(pictures.io.BytesIO(picture)), dtype=float)
    tip_x, tip_y = test.cycles[0]["tip_px"]
    assert residual[:, 60: int(tip_x) - 40].mean(1).argmax() == approx(tip_y, abs=2)


def test_a_parameter_study_varies_each_setting_and_recommends_one(lab):
    test = synthetic.make(width_px=900, height_px=700)
    sequence, K = test.upload(lab), test.cycles[0]["delta_K_I"]
    analysis = synthetic.analyse(lab, sequence)
    study = lab.finish("/v1/studies/" + lab.post(f"{analysis}/studies")["id"])
    rows = {(row["parameter"], row["value"]): row for row in study["rows"]}
    assert {name for name, _ in rows} == {
        "terms", "outer_mm", "side_mm", "lambda", "phi", "subset_px", "exclude_plastic_zone"}
    assert rows["terms", 1]["delta"] > 3 * rows["terms", 7]["delta"]
    for key in (("terms", 7), ("subset_px", 21), ("phi", 100), ("lambda", 0.5)):
        assert rows[key]["delta_K_I"] == approx(K, rel=0.02)
        assert rows[key]["delta"] == approx(abs(rows[key]["delta_K_I"] / K - 1), abs=0.001)
    assert rows["phi", 30]["phi"] == approx(30, rel=0.1)
    again = synthetic.analyse(lab, sequence, **study["recommended"])
    assert lab.items(f"{again}/cycles")[0]["delta_K_I"] == approx(K, rel=0.01)
    assert [s["id"] for s in lab.items(f"{analysis}/studies")] == [study["id"]]


def test_a_ramp_leaves_the_corrected_handbook_line_where_it_was_made_to(lab):
    geometry = {"type": "MT", "width_mm": 4000, "thickness_mm": 1}

    def corrected(load_N):
        stress = load_N / 4000
        return stress * np.sqrt(np.pi * 0.02 / (1 - (stress / exact.YIELD_MPA) ** 2 / 2))

    loads = np.linspace(4e4, 4e5, 19)
    K = corrected(loads) * (1 + np.maximum(loads - 3e5, 0) / 4e5)
    fields = [(exact.displacement(Z, k - K[0]), {"load_N": p}) for k, p in zip(K, loads)]
    analysis = synthetic.analyse(lab, exact.upload(lab, fields, geometry=geometry))
    curve = lab.get(f"{analysis}/cycles/1/load-curve")
    assert [p["K_absolute"] for p in curve["points"]] == approx(K, rel=0.02)
    assert [p["K_irwin"] for p in curve["points"]] == approx(corrected(loads), rel=0.002)
    assert curve["departure_load_N"] == approx(3.2e5, rel=0.02)
    assert curve["K_c"] == approx(corrected(3.2e5), rel=0.02)
    assert "no_departure" in lab.get(f"{analysis}/cycles/1/load-curve?tolerance=0.5")["flags"]


@pytest.mark.parametrize("geometry, length_mm, factor", [
    ({"type": "CT"}, 25, 9.6591), ({"type": "SEB", "span_mm": 200}, 25, 10.65),
    ({"type": "ESET"}, 25, 6.9338), ({"type": "MT"}, 12.5, 1.189 * np.sqrt(np.pi / 4)),
    ({"type": "SET"}, 25, 2.826 * np.sqrt(np.pi / 2)),
    ({"type": "SET", "ends": "clamped"}, 25, 1.5082 * np.sqrt(np.pi / 2)),
    ({"type": "custom", "Y_table": [[0.2, 1], [0.8, 4]]}, 25, 2.5 * np.sqrt(np.pi / 2))])
def test_handbook_K_has_the_published_value(lab, geometry, length_mm, factor):
    specimen = lab.specimen(geometry={"width_mm": 50, "thickness_mm": 10, **geometry})
    sequence = lab.sequence(specimen, loading={"max_N": 1000, "min_N": 0})
    lab.put(f"{sequence}/crack-lengths", data=f"cycle,a_mm\n0,{length_mm - 1}\n9,{length_mm + 1}")
    (point,) = lab.get(f"{synthetic.analyse(lab, sequence)}/growth")["points"]
    assert point["delta_K"] == approx(1000 / 10 / np.sqrt(50 * 1000) * factor, rel=0.002)
