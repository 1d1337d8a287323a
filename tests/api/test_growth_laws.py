import csv
import io

import numpy as np
import pytest
import tables
from pytest import approx
from scipy import integrate, stats
from tables import delta_K, history, text


def ids(specimens):
    return [path.rsplit("/", 1)[1] for path in specimens]


@pytest.mark.parametrize("method, count", [("secant", 80), ("polynomial", 75)])
def test_rates_and_both_fits_return_the_law(lab, method, count):
    got = tables.growth(lab, text(*history()), method=method)
    assert len(got["points"]) == count
    for point in got["points"]:
        assert point["da_dN_mm"] == approx(tables.paris(point["crack_length_mm"]), rel=0.02)
    for law in (got["paris"], got["paris_integral"]):
        assert (law["C_mm"], law["m"]) == approx((1e-7, 3), rel=0.02)


def test_intervals_and_a_chosen_range_match_scipy(lab):
    cycles, lengths = history()
    cycles = np.cumsum(np.diff(cycles, prepend=0) * np.random.default_rng(1).lognormal(0, 0.2, 81))
    specimen, analysis = tables.analyse(lab, text(cycles, lengths), min_delta_K=10, max_delta_K=20)
    K, rate = delta_K((lengths[1:] + lengths[:-1]) / 2), np.diff(lengths) / np.diff(cycles)
    line = stats.linregress(*np.log([K, rate])[:, (K >= 10) & (K <= 20)])
    law = lab.get(f"{analysis}/growth")["paris"]
    reach = stats.t.ppf(0.975, law["point_count"] - 2) * line.stderr
    assert law["m"] == approx(line.slope, rel=1e-4)
    # The interval allows for residuals that follow one another, which these do only by chance.
    assert reach * 0.999 < law["m_interval"][1] - law["m"] < reach * 1.1
    wider = lab.get(f"{specimen}/growth?max_delta_K=30&min_advance_mm=2")
    assert len(wider["points"]) == 20 and wider["paris"]["delta_K_range"][1] > 20
    rows = csv.DictReader(io.StringIO(lab.get(f"{analysis}/growth?format=csv").decode("utf-8-sig")))
    assert [float(row["da_dN_mm"]) for row in rows] == approx(rate, rel=1e-4)


def test_threshold_from_a_shedding_table_with_its_loads(lab):
    lengths = np.linspace(10, 20, 41)
    wanted = 6 * np.exp(-0.08 * (lengths - 10))
    peaks = wanted / delta_K(lengths, 0.9)
    middles = np.sqrt(wanted[1:] * wanted[:-1])
    cycles = np.cumsum([0, *(0.25 / (1e-7 * (middles / 2.8) ** 6))])
    rows = (f"{n:.0f};{a};{p / 1000};{p / 1e4}\n" for n, a, p in zip(cycles, lengths, peaks))
    got = tables.growth(lab, "N;a [mm];Pmax [kN];Pmin [kN]\n" + "".join(rows))
    assert got["threshold"]["delta_K_th"] == approx(2.8, rel=0.02)


@pytest.mark.parametrize("rows, flag", [
    ("0,10", "too_few_lengths"), ("0,10\n100,11\n200,10.5\n300,12", "crack_length_fell")])
def test_too_little_or_falling_data_is_flagged(lab, rows, flag):
    got = tables.growth(lab, "cycle,crack_length_mm\n" + rows)
    assert flag in got["flags"] and got["paris"]["m"] is None
    assert all(point["da_dN_mm"] is None or point["da_dN_mm"] > 0 for point in got["points"])


@pytest.mark.parametrize("law, constant, value, rate", [
    ("walker", "gamma", 0.6, lambda K, R: 1e-7 * (K / (1 - R) ** 0.4) ** 3),
    ("forman", "K_c", 70, lambda K, R: 1e-7 * K**3 / ((1 - R) * 70 - K))])
def test_laws_across_load_ratios(lab, law, constant, value, rate):
    specimens = []
    for R in (0.1, 0.3, 0.5):
        table = text(*history(lambda a: rate(delta_K(a), R)))
        loading = {"max_N": 18000 / (1 - R), "min_N": 18000 * R / (1 - R)}
        specimens.append(tables.analyse(lab, table, loading)[0])
    got = lab.post("/v1/growth-laws", json={"law": law, "specimen_ids": ids(specimens)})
    assert (got["C_mm"], got["m"], got[constant]) == approx((1e-7, 3, value), rel=0.02)


def test_scatter_among_specimens_and_the_life_interval(lab):
    factors = np.random.default_rng(3).lognormal(0, 0.15, 12)
    cycles, lengths = history()
    specimens = ids(tables.analyse(lab, text(cycles / f, lengths))[0] for f in factors)
    law = lab.post("/v1/growth-laws", json={"specimen_ids": specimens})
    assert law["scatter"]["between_log10_sd"] == approx(np.log10(factors).std(ddof=1), rel=0.02)
    case = dict(geometry=tables.PANEL, from_mm=9, to_mm=49, max_N=20000, min_N=2000)
    life = lab.post("/v1/life", json={"specimen_ids": specimens, **case})
    assert life["cycles"] == approx(cycles[-1] / stats.gmean(factors), rel=0.01)
    reach = stats.t.ppf(0.975, 11) * np.log(factors).std(ddof=1) * np.sqrt(1 + 1 / 12)
    assert life["prediction_interval"] == approx(life["cycles"] * np.exp([-reach, reach]), rel=0.02)
    stated = lab.post("/v1/life", json={"C_mm": 1e-7, "m": 3, **case})
    assert stated["cycles"] == approx(cycles[-1], rel=1e-4) and stated["flags"] == ["law_given"]
    assert "needs m" in lab.refused(422, "POST", "/v1/life", json={"C_mm": 1e-7, **case})
    stranger = lab.service.lab()
    stranger.refused(404, "POST", "/v1/growth-laws", json={"specimen_ids": specimens})


@pytest.mark.parametrize("named", [True, False])
def test_a_declared_overload_against_a_baseline(lab, named):
    def retarded(a):
        return tables.paris(a) * (0.2 + 0.8 * (a - 20) / 3 if 20 < a < 23 else 1)

    lengths = np.linspace(9, 30, 211)
    cycles, _ = history(retarded, lengths)
    at = round(cycles[110])
    blocks = [{"from_cycle": at, "max_N": 36000, "overload": True}, {"from_cycle": at + 1}]
    specimen, _ = tables.analyse(
        lab, text(cycles, lengths), {"max_N": 20000, "min_N": 2000, "blocks": blocks})
    baseline = {"baseline_id": ids([tables.analyse(lab, text(*history()))[0]])[0]} if named else {}
    (got,) = lab.items(f"{specimen}/overloads", **baseline)
    delay = integrate.quad(lambda a: 1 / retarded(a) - 1 / tables.paris(a), 20, 23)[0]
    assert got["ratio"] == approx(1.8) and got["delay_cycles"] == approx(delay, rel=0.02)
    assert got["lowest_rate_ratio"] == approx(0.2 + 0.8 * 0.05 / 3, rel=0.02)
    assert got["affected_length_mm"] == approx(3 * 0.7 / 0.8, abs=0.15)
