import numpy as np
import pytest
import synthetic
from pytest import approx
from scipy import integrate

MATERIAL = {"E_MPa": 100000, "poisson_ratio": 0.33}
PLATE = {"type": "MT", "width_mm": 20, "height_mm": 100, "thickness_mm": 0.3}
ORDER = {"max_N": 500, "min_N": 50, "from_mm": 3, "to_mm": 6, "paris": {"C_mm": 2e-8, "m": 3}}


def centre_crack(a):
    x = a / 10
    return (1 - 0.025 * x**2 + 0.06 * x**4) / np.sqrt(np.cos(np.pi * x / 2))


def edge_crack(a):
    x = a / 20
    turn = np.pi * x / 2
    shape = 0.752 + 2.02 * x + 0.37 * (1 - np.sin(turn)) ** 3
    return np.sqrt(np.tan(turn) / turn) * shape / np.cos(turn)


def simulate(lab, specimen, **order):
    return lab.finish("/v1/simulations/" + lab.post(f"{specimen}/simulations", json=order)["id"])


@pytest.mark.parametrize("kind, factor, within", [("MT", centre_crack, 0.005),
                                                  ("SET", edge_crack, 0.008)])
def test_a_plate_follows_tada(lab, kind, factor, within):
    specimen = lab.specimen(material=MATERIAL, geometry={**PLATE, "type": kind})
    got = simulate(lab, specimen, **ORDER, steps=8)

    def K(a):
        return 75 * np.sqrt(np.pi * a / 1000) * factor(a)

    for point in got["points"]:
        assert point["delta_K"] == approx(K(point["crack_length_mm"]), rel=within)
    life = integrate.quad(lambda a: 1 / (2e-8 * K(a) ** 3), 3, 6)[0]
    assert got["points"][-1]["cycle"] == approx(life, rel=0.02)
    assert [s["id"] for s in lab.items(f"{specimen}/simulations")] == [got["id"]]


@pytest.mark.parametrize("boundaries", ["ideal", "measured"])
def test_a_law_fitted_to_a_test_gives_its_lengths_back(lab, boundaries):
    test = synthetic.make(geometry="MT", width_mm=40, length_mm=6, growth_mm=4, cycles=9,
                          width_px=1000, height_px=700)
    sequence = test.upload(lab)
    specimen = lab.specimen_of(sequence)
    lab.patch(specimen, json={"geometry": {"height_mm": 200}})
    analysis_id = synthetic.analyse(lab, sequence).rsplit("/", 1)[1]
    got = simulate(lab, specimen, analysis_id=analysis_id, boundaries=boundaries)
    assert got["settings"]["paris"]["m"] == approx(3.2, rel=0.05)
    simulated = np.interp([c["cycle"] - test.cycles[0]["cycle"] for c in test.cycles],
                          *zip(*((p["cycle"], p["crack_length_mm"]) for p in got["points"])))
    assert simulated == approx([c["crack_length_mm"] for c in test.cycles], rel=0.01)
    assert abs(got["comparison"]["length_error"]) < 0.03


@pytest.mark.parametrize("order, status, cause", [
    ({"to_mm": 12}, 422, "plate"), ({"element_mm": 2}, 422, "patch"),
    ({"element_mm": 1e-4}, 422, "limit"), ({"paris": None}, 422, "paris"),
    ({"boundaries": "measured"}, 422, "analysis_id")])
def test_what_cannot_be_simulated_is_refused_at_once(lab, order, status, cause):
    specimen = lab.specimen(material=MATERIAL, geometry=PLATE)
    assert cause in lab.refused(status, "POST", f"{specimen}/simulations", json={**ORDER, **order})
    assert lab.items(f"{specimen}/simulations") == []
