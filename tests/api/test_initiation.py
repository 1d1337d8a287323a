import numpy as np
import pytest
from pytest import approx
from scipy import optimize

# Cruces's steel.
STEEL = dict(E_MPa=206000, G_MPa=78000, poisson_ratio=0.3, yield_MPa=386, cyclic_yield_MPa=321.3,
             sigma_f_MPa=564.4, b=-0.0576, epsilon_f=0.1554, c=-0.4658,
             tau_f_MPa=486.9, b_gamma=-0.0668, gamma_f=0.0662, c_gamma=-0.3191)
HARDENING = {"yield_MPa": 200, "C_MPa": [60000, 8000], "gamma": [600, 40]}


def life(lab, **order):
    return lab.post("/v1/initiation-life", json={"material": STEEL, **order})


def curve(cycles):
    return 486.9 / 78000 * (2 * cycles) ** -0.0668 + 0.0662 * (2 * cycles) ** -0.3191


def elastic(sigma, tau):
    strain = [sigma / 206000, -0.3 * sigma / 206000, -0.3 * sigma / 206000, tau / 78000, 0, 0]
    return {"stress_MPa": [sigma, 0, 0, tau, 0, 0], "strain": strain}


@pytest.mark.parametrize("cycles, k", [(541000, 0.836), (15912, 0.466)])
def test_k_follows_the_life(lab, cycles, k):
    got = life(lab, history=[elastic(0, sign * 78000 * curve(cycles)) for sign in (1, -1)])
    assert got["cycles"] == approx(cycles, rel=1e-3) and got["k"] == approx(k, abs=0.001)


def test_tension_and_torsion_by_mohrs_circle(lab):
    got = life(lab, k=0.9, history=[elastic(240, 138.5), elastic(-240, -138.5)])
    peak = got["history"][0]
    assert (round(peak["major_MPa"]), round(peak["von_mises_MPa"])) == (303, 339)
    amplitude = np.hypot(1.3 * 240 / 206000, 138.5 / 78000)
    assert got["shear_strain_amplitude"] == approx(amplitude, rel=1e-3)
    principal_deg = np.degrees(np.arctan2(138.5 / 78000, 1.3 * 240 / 206000)) / 2
    assert got["plane_angle_deg"] % 90 == approx(principal_deg + 45, abs=0.5)
    twice = 2 * np.radians(principal_deg + 45)
    pull = 120 + abs(120 * np.cos(twice) + 138.5 * np.sin(twice))
    assert got["normal_stress_max_MPa"] == approx(pull, rel=0.02)
    assert curve(got["cycles"]) == approx(amplitude * (1 + 0.9 * pull / 386), rel=0.005)
    angles = np.radians(np.arange(0, 180, 0.5))
    normal = abs(120 + 120 * np.cos(2 * angles) + 138.5 * np.sin(2 * angles))
    damage = abs(np.sin(2 * (angles - np.radians(principal_deg)))) * (1 + 0.9 * normal / 386)
    width = sum(end - start + 0.5 for start, end in got["band_deg"])
    assert width == approx((damage >= 0.9 * damage.max()).sum() / 2, abs=1)


@pytest.mark.parametrize("kind, root, modulus", [("axial", 1, 206000), ("shear", 3**0.5, 234000)])
def test_neuber_on_the_stabilised_chaboche_curve(lab, kind, root, modulus):
    def stress(plastic):
        return 200 + 100 * np.tanh(600 * plastic) + 200 * np.tanh(40 * plastic)

    plastic = optimize.brentq(
        lambda p: stress(p) * (p + stress(p) / modulus) - (2.5 * 200 * root) ** 2 / modulus, 0, 1)
    nominal = {f"{kind}_max_MPa": 200, f"{kind}_min_MPa": -200, f"{kind}_notch_factor": 2.5}
    history = life(lab, nominal=nominal, chaboche=HARDENING)["history"]
    assert max(s["von_mises_MPa"] for s in history) == approx(stress(plastic), rel=0.01)
    strain = max(s["strain"][0 if kind == "axial" else 3] for s in history) / root
    assert strain == approx(plastic + stress(plastic) / modulus, rel=0.01)


def test_no_made_up_life(lab):
    got = life(lab, history=[elastic(1, 0), elastic(0, 0)])
    assert got["cycles"] is None and "runout" in got["flags"]
    order = {"material": {**STEEL, "epsilon_f": None}, "history": [elastic(1, 0)] * 2}
    assert "epsilon_f" in lab.refused(422, "POST", "/v1/initiation-life", json=order)
