"""Orthotropic sheets, reference K by the finite-element model, tubes, notches and holes."""

import io

import numpy as np
import pytest
import synthetic
import westergaard as exact
from PIL import Image
from pytest import approx
from scipy import ndimage

CARBON = {"E1_MPa": 140000, "E2_MPa": 10000, "G12_MPa": 5000, "nu12": 0.3}
CROSS_PLY = {"E1_MPa": 20000, "E2_MPa": 20000, "G12_MPa": 30000, "nu12": 0.7}  # complex roots
METAL = {"E1_MPa": 70000, "E2_MPa": 70000, "G12_MPa": 70000 / 2.6, "nu12": 0.3}


class Sheet:
    """Lekhnitskii's closed form for a centre crack along x, under remote stresses."""

    def __init__(self, constants, angle_deg):
        E1, E2, G, nu = constants.values()
        c, s = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
        turn = np.array([[c * c, s * s, 2 * s * c], [s * s, c * c, -2 * s * c],
                         [-s * c, s * c, c * c - s * s]])
        own = np.array([[1 / E1, -nu / E1, 0], [-nu / E1, 1 / E2, 0], [0, 0, 1.000001 / G]])
        self.a = a = turn.T @ own @ turn
        roots = np.roots([a[0, 0], -2 * a[0, 2], 2 * a[0, 1] + a[2, 2], -2 * a[1, 2], a[1, 1]])
        self.m = roots[roots.imag > 0]

    def field(self, z, K_I, K_II):
        """u + iv, the stresses xx, yy and xy, and T."""
        (a, m), half = (self.a, self.m), exact.HALF_MM
        pull, shear = np.array([K_I, K_II]) / np.sqrt(np.pi * half / 1000)
        sizes = (pull * m[::-1] + shear) / (2 * (m[::-1] - m))
        zk = z.real[:, None] + m * z.imag[:, None]
        root = np.sqrt(zk - half) * np.sqrt(zk + half)
        f, slope = sizes * (root - zk), sizes * (zk / root - 1)
        p, q = a[0, 0] * m**2 + a[0, 1] - a[0, 2] * m, a[0, 1] * m + a[1, 1] / m - a[1, 2]
        xx, yy, xy = a @ [0, pull, shear]
        moved = (2 * (f @ p).real + xx * z.real + xy / 2 * z.imag
                 + 1j * (2 * (f @ q).real + yy * z.imag + xy / 2 * z.real))
        stresses = [2 * (slope @ w).real + far
                    for w, far in ((m**2, 0), (m**0, pull), (-m, shear))]
        return moved, stresses, -2 * (sizes @ m**2).real

    def J(self, K_I, K_II):
        """Sih, Paris and Irwin's energy release rates."""
        (m1, m2), a = self.m, self.a
        return 500 * (-K_I * a[1, 1] * ((K_I * (m1 + m2) + K_II) / (m1 * m2)).imag
                      + K_II * a[0, 0] * (K_II * (m1 + m2) + K_I * m1 * m2).imag)


def sheet_of(constants, angle_deg):
    return {"orthotropic": {**constants, "angle_deg": angle_deg}, "yield_MPa": 900}


@pytest.mark.parametrize("constants, angle_deg, crack_deg", [
    (CARBON, 0, 0), (CARBON, 90, 0), (CARBON, 35, 120), (CROSS_PLY, -20, 0), (METAL, 10, 0)])
def test_an_orthotropic_sheet(lab, constants, angle_deg, crack_deg):
    sheet, z, turn = Sheet(constants, angle_deg), exact.grid(), np.exp(1j * np.radians(crack_deg))
    moved, _, T = sheet.field(z, 8, 3)
    crack = {key: [(at := turn * complex(*exact.HINT[key])).real, at.imag]
             for key in ("origin_mm", "tip_mm")}
    cycle = exact.measure(lab, moved * turn, z * turn, crack={**exact.HINT, **crack},
                          material=sheet_of(constants, angle_deg + crack_deg))
    integrals, flanks = cycle["integrals"], cycle["flanks"]
    for got in ((cycle["delta_K_I"], cycle["delta_K_II"]), (integrals["K_I"], integrals["K_II"])):
        assert got == approx((8, 3), abs=0.08)
    assert (flanks["K_I"], flanks["K_II"]) == approx((8, 3), abs=0.05 * np.hypot(8, 3))
    assert (cycle["delta_T_MPa"], integrals["T_MPa"]) == approx((T, T), abs=0.02 * abs(T) + 0.3)
    assert cycle["delta_J_N_per_mm"] == approx(sheet.J(8, 3), rel=0.01)
    assert integrals["K_from_J"] == approx(np.hypot(8, 3), rel=0.005)
    assert cycle["crack_length_mm"] == approx(exact.HALF_MM, abs=0.02)
    assert cycle["trust"] == "good" and "orthotropic" in cycle["flags"]
    assert abs(cycle["delta_K_I"] - 8) < 3 * cycle["delta_K_I_sd"]
    for gauge in cycle["cod"]:
        faces = exact.HALF_MM - gauge["behind_tip_mm"] + np.array([1e-9j, -1e-9j])
        jump = np.subtract(*sheet.field(faces, 8, 3)[0])
        assert complex(gauge["sliding_mm"], gauge["opening_mm"]) == approx(jump, rel=0.02)
    assert cycle["cjp"] is None and cycle["kink_angle_deg"] is None


@pytest.mark.parametrize("constants, angle_deg", [(CARBON, 35), (CROSS_PLY, -20), (METAL, 10)])
def test_the_shape_of_an_orthotropic_sheet(lab, constants, angle_deg):
    sheet, z, turn = Sheet(constants, angle_deg), exact.grid(), np.exp(1j * np.radians(25))
    moved, _, T = sheet.field(z, 8, 3)
    crack = {key: [(at := turn * complex(*exact.HINT[key])).real, at.imag]
             for key in ("origin_mm", "tip_mm")}
    cycle = exact.measure(lab, moved * turn, z * turn, {"fit": {"method": "shape"}},
                          crack={**exact.HINT, **crack},
                          material=sheet_of(constants, angle_deg + 25))
    assert (cycle["method"], cycle["trust"]) == ("shape", "good")
    assert (cycle["delta_K_I"], cycle["delta_K_II"]) == approx((8, 3), abs=0.08)
    assert abs(cycle["delta_K_I"] - 8) < 3 * cycle["delta_K_I_sd"]
    assert cycle["delta_T_MPa"] == approx(T, rel=0.02, abs=0.3)


@pytest.mark.slow
def test_images_of_an_orthotropic_sheets_back_face(lab):
    """The front face has its fibres at -40 degrees, so the back shows them at 40."""
    sheet, scale, (y, x) = Sheet(CARBON, 40), 0.02, np.mgrid[:480, :600]
    noise = np.random.default_rng(1).normal(size=(560, 680))
    surface = 128 + 200 * ndimage.gaussian_filter(noise, 1.5)
    seen = (exact.HALF_MM + scale * (x - 310.3 - 1j * (y - 241.4))).ravel()
    sequence = lab.sequence(lab.specimen(material=sheet_of(CARBON, -40)), crack="auto",
                            mm_per_px=scale, face="back")
    for level in (0, 1):
        z = seen
        for _ in range(3 * level):
            z = seen - sheet.field(z.real + 1j * np.copysign(z.imag, seen.imag), 3, 1)[0]
        at = (z - exact.HALF_MM) / scale
        grey = ndimage.map_coordinates(surface, [281.4 - at.imag, 350.3 + at.real])
        grey[z.imag * seen.imag < 0] = 15
        file = io.BytesIO()
        Image.fromarray(grey.clip(0, 255).round().astype("u1").reshape(x.shape)).save(file, "PNG")
        lab.put(f"{sequence}/frames/{level}.png", data=file.getvalue(),
                params={"cycle": 1, "load_N": 1000 * level})
    analysis = synthetic.analyse(lab, sequence)
    (cycle,), peak = lab.items(f"{analysis}/cycles"), lab.items(f"{analysis}/frames")[1]
    for got in ((cycle["delta_K_I"], cycle["delta_K_II"]), (peak["K_I"], peak["K_II"])):
        assert got == approx((3, 1), abs=0.06)
    assert cycle["trust"] == "good"


def test_orthotropic_stresses_and_what_stays_isotropic(lab):
    sheet, material = Sheet(CARBON, 30), sheet_of(CARBON, 30)
    moved = sheet.field(exact.grid(), 8, 3)[0]
    geometry = {"type": "MT", "width_mm": 400, "height_mm": 800, "thickness_mm": 0.078}
    cycle = exact.measure(lab, moved, material=material, geometry=geometry)
    assert "handbook_is_isotropic" in cycle["flags"]
    field = lab.get(f"/v1/analyses/{cycle['analysis_id']}/frames/1.csv/field?with=strain")
    z = np.array(field["x_mm"]) + 1j * np.array(field["y_mm"])
    ahead = (z.real > exact.HALF_MM + 2) & (z.real < exact.HALF_MM + 5) & (abs(z.imag) < 3)
    for name, want in zip(("xx", "yy", "xy"), sheet.field(z, 8, 3)[1]):
        got = np.array(field[f"stress_{name}_MPa"], float)
        # The strain window blunts the ridge of stress that runs along the fibres.
        assert np.quantile(abs(got - want)[ahead], 0.8) < 0.02 * abs(want[ahead]).max()
    by_fem = exact.measure(lab, moved, material=material, settings={"fit": {"method": "fem"}})
    assert by_fem["delta_K_I"] is None and "method_is_isotropic" in by_fem["flags"]
    specimen = lab.specimen(material=material, geometry=geometry)
    order = {"max_N": 100, "min_N": 0, "from_mm": 5, "to_mm": 9, "paris": {"C_mm": 1e-8, "m": 3}}
    assert "isotropic" in lab.refused(422, "POST", f"{specimen}/simulations", json=order)


@pytest.mark.parametrize("part, words", [
    ({"material": sheet_of({**CARBON, "nu12": 3.8}, 0)}, "no material has nu12 = 3.8"),
    ({"material": sheet_of({**CARBON, "G12_MPa": 0}, 0)}, "G12_MPa"),
    ({"material": sheet_of({**CARBON, "E2_MPa": 10}, 0)}, "all in MPa"),
    ({"material": {**sheet_of(CARBON, 0), "E_MPa": 70000}}, "takes the place of E_MPa"),
    ({"material": {**sheet_of(CARBON, 0), "state": "plane_strain"}}, "plane stress"),
    ({"geometry": {"type": "SEB", "span_mm": 80, "crack_offset_mm": 40}}, "between the supports"),
    ({"geometry": {"type": "CT", "hole_diameter_mm": 2}}, "MT and tube"),
    ({"geometry": {"type": "MT", "width_mm": 9, "hole_diameter_mm": 9}}, "does not fit")])
def test_what_no_specimen_can_be_is_refused(lab, part, words):
    assert words in lab.refused(422, "POST", "/v1/specimens", json={"name": "odd", **part})


def test_a_beam_that_has_no_formula(lab):
    """The answers are those of an independent model, of quadratic triangles."""
    beam = {"type": "SEB", "width_mm": 20, "thickness_mm": 5, "span_mm": 120, "crack_offset_mm": 30}
    specimen = lab.specimen(geometry=beam, material=exact.MATERIAL)
    sequence = lab.sequence(specimen, loading={"max_N": 1000, "min_N": 0})
    lab.put(f"{sequence}/crack-lengths", data="cycle,a_mm\n0,7.9\n900,8.1")
    (point,) = lab.get(f"{synthetic.analyse(lab, sequence)}/growth")["points"]
    assert point["delta_K"] == approx(8.9944, rel=0.003) and point["trust"] == "good"
    span = {"max_N": 1000, "min_N": 0, "from_mm": 8, "to_mm": 9, "paris": {"C_mm": 1e-8, "m": 3}}
    life = lab.post("/v1/life", json={"geometry": beam, "max_N": 1000, "min_N": 0, "from_mm": 7.9,
                                      "to_mm": 8.1, "C_mm": 1e-8, "m": 3})
    assert life["cycles"] == approx(0.2 / (1e-8 * 8.9944**3), rel=0.01)
    simulation = lab.post(f"{specimen}/simulations", json={**span, "steps": 2})
    first = lab.finish(f"/v1/simulations/{simulation['id']}")["points"][0]
    assert (first["delta_K"], abs(first["delta_K_II"])) == approx((8.9944, 0.9355), abs=0.03)


def test_a_tube_is_unrolled(lab):
    """A pinhole 60 mm from a tube of 16 mm, whose axis leans by 10 degrees, sees an exact field."""
    radius, distance, scale, lean = 8, 60, 0.01, np.exp(1j * np.radians(10))
    z = exact.grid(5.5)
    moved = exact.displacement(z, 10, 3)

    def pixel(z):
        s = z - exact.HALF_MM + 2
        depth = distance + radius * (1 - np.cos(s.real / radius))
        seen = (radius * np.sin(s.real / radius) + 1j * s.imag) * distance / depth
        return np.conj(seen * lean) / scale + 900 + 700j

    def pair(z):
        return [pixel(z).real, pixel(z).imag]

    crack = {"origin_px": pair(exact.HALF_MM - 5), "origin_length_mm": 15,
             "tip_px": pair(exact.HALF_MM - 0.2)}
    tube = {"axis_from_px": pair(exact.HALF_MM - 2 + 4j), "distance_mm": distance,
            "axis_to_px": pair(exact.HALF_MM - 2 - 4j)}
    specimen = lab.specimen(material=exact.MATERIAL,
                            geometry={"type": "tube", "outer_diameter_mm": 16, "thickness_mm": 1})
    sequence = lab.sequence(specimen, crack=crack, mm_per_px=scale, tube=tube)
    for level in (0, 1):
        table = exact.table(pixel(z), pixel(z + level * moved) - pixel(z)).replace(b"_mm", b"_px")
        lab.put(f"{sequence}/frames/{level}.csv", data=table,
                params={"cycle": 1, "load_N": 2000 * level})
    (cycle,) = lab.items(f"{synthetic.analyse(lab, sequence)}/cycles")
    assert (cycle["delta_K_I"], cycle["delta_K_II"]) == approx((10, 3), abs=0.03)
    assert cycle["crack_length_mm"] == approx(exact.HALF_MM, abs=0.01)
    assert cycle["tip_px"] == approx(pair(exact.HALF_MM), abs=1) and cycle["trust"] == "good"
    lab.patch(sequence, json={"tube": None})
    (flat,) = lab.items(f"{synthetic.analyse(lab, sequence)}/cycles")
    assert "tube_not_unrolled" in flat["flags"] and flat["trust"] == "doubtful"


@pytest.mark.slow
def test_integrated_correlation_follows_a_tube(lab):
    test = synthetic.make(geometry="tube", diameter_mm=12, thickness_mm=1, length_mm=2, cycles=1,
                          frames_per_cycle=2, opening_ratio=0)
    analysis = synthetic.analyse(lab, test.upload(lab), fit={"method": "integrated"})
    (cycle,) = lab.items(f"{analysis}/cycles")
    assert (cycle["method"], cycle["trust"]) == ("integrated", "good"), cycle["flags"]
    assert cycle["delta_K_I"] == approx(test.cycles[0]["delta_K_I"], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("torque_N_m, angle_deg", [(100, -10), (-100, 35)])
def test_a_tube_with_a_hole_has_a_nominal_K(lab, torque_N_m, angle_deg):
    test = synthetic.make(geometry="tube", thickness_mm=2, hole_mm=0.8, length_mm=2, max_N=20000,
                          max_torque_N_m=torque_N_m, angle_deg=angle_deg, width_px=800)
    (cycle,), (want,) = lab.items(f"{synthetic.analyse(lab, test.upload(lab))}/cycles"), test.cycles
    K_I, K_II = want["delta_K_I"], want["delta_K_II"]
    assert (cycle["delta_K_I"], cycle["delta_K_II"]) == approx((K_I, K_II), abs=0.02 * K_I)
    nominal = cycle["delta_K_nominal"], cycle["delta_K_II_nominal"]
    assert nominal == approx((K_I, abs(K_II)), abs=0.02 * K_I)
    assert cycle["tip_px"] == approx(want["tip_px"], abs=3 * cycle["tip_sd_px"] + 1)
    assert {"tube_axis_assumed", "wall_taken_as_flat"} <= set(cycle["flags"])


@pytest.mark.slow
def test_a_crack_from_a_notch(lab):
    test = synthetic.make(notch_mm=12.5, notch_width_mm=0.6)
    (cycle,) = lab.items(f"{synthetic.analyse(lab, test.upload(lab))}/cycles")
    assert cycle["delta_K_I"] == approx(test.cycles[0]["delta_K_I"], rel=0.02)
