"""One verdict on every result: that it agrees with the flags, passes down, and shows."""

import csv
import io

import numpy as np
import pytest
import synthetic
import tables
import westergaard as exact
from pytest import approx
from test_offline import Case, run

Z = exact.grid(6, 45)
WIDE = {"type": "MT", "width_mm": 1000, "thickness_mm": 2}
N_PER_K = 2000 / np.sqrt(np.pi * exact.HALF_MM / 1000)
R, ANGLE = abs(Z - exact.HALF_MM), np.angle(Z - exact.HALF_MM)
PLASTIC = 0.02 * R**0.12 * (1j * np.sin(ANGLE / 2) ** 3 + 0.3 * np.cos(2 * ANGLE))
MAIN_NUMBERS = ("K_I", "da_dN_mm", "delta_K_I", "C_mm", "delta_K_th", "cycles")


def judged(reply):
    if isinstance(reply, dict) and "trust" in reply:
        yield reply
    for part in reply.values() if isinstance(reply, dict) else reply:
        if isinstance(part, (dict, list)):
            yield from judged(part)


def verdicts(lab, *replies):
    """The trust of every result in the replies, each checked against its flags and its number."""
    severity = {flag["code"]: flag["severity"] for flag in lab.items("/v1/flags")}
    found = list(judged(replies))
    for result in found:
        kinds = {severity[code] for code in result["flags"]}
        number = next(result[key] for key in MAIN_NUMBERS if key in result)
        assert ("missing" in kinds) == (number is None), result
        assert result["trust"] == (
            "missing" if number is None else "doubtful" if "doubt" in kinds else "good")
    return {result["trust"] for result in found}


def rows(lab, path):
    return list(csv.DictReader(io.StringIO(lab.get(path).decode("utf-8-sig"))))


def growing(spoilt=()):
    """Six cycles of two fields. The whole panel is shifted, so that its tip seems to advance."""
    for cycle in range(6):
        moved = exact.displacement(Z - 0.3 * cycle, 10 + cycle) + (cycle in spoilt) * 0.1 * PLASTIC
        number = round(1e5 * (1 - (1 + cycle / 10) ** -2))
        yield 0 * moved, {"cycle": number, "load_N": 0}
        yield moved, {"cycle": number, "load_N": 1000}


def test_a_sound_test_is_good_throughout(lab):
    sequence = exact.upload(lab, growing(), Z, material={"E_MPa": 70000, "poisson_ratio": 0.3})
    analysis = synthetic.analyse(lab, sequence)
    growth = lab.get(f"{analysis}/growth")
    assert verdicts(lab, growth.pop("threshold")) == {"missing"} and len(growth["points"]) == 5
    assert verdicts(lab, growth, lab.items(f"{analysis}/cycles"), lab.items(f"{analysis}/frames"),
                    lab.items(f"{analysis}/cycles?view=summary")) == {"good"}
    assert lab.get(lab.specimen_of(sequence))["summary"]["trust"] == "good"


def test_a_field_that_is_not_elastic_is_doubted_however_large_its_misfit(lab):
    sizes = [0.07, 0.1, 0.14, 0.2, 0.3, 0.5]
    *sound, (last, values) = growing()
    for size in sizes:
        sequence = exact.upload(lab, [sound[-1], (last + size * PLASTIC, values)], Z)
        (cycle,) = lab.items(f"{synthetic.analyse(lab, sequence)}/cycles")
        assert "not_elastic" in cycle["flags"], size


def test_a_doubt_passes_from_a_fit_to_the_law_and_shows(lab):
    sequence = exact.upload(lab, growing(spoilt=[2]), Z)
    analysis, specimen = synthetic.analyse(lab, sequence), lab.specimen_of(sequence)
    good, doubtful = ["good"], ["doubtful"]
    for path, wanted in (("cycles?", 2 * good + doubtful + 3 * good),
                         ("cycles?view=summary&", 2 * good + doubtful + 3 * good),
                         ("frames?", 4 * good + 2 * doubtful + 6 * good),
                         ("growth?", good + 2 * doubtful + 2 * good)):
        assert [row["trust"] for row in rows(lab, f"{analysis}/{path}format=csv")] == wanted
    pooled = lab.post("/v1/growth-laws", json={"specimen_ids": [specimen.split("/")[-1]]})
    growth = lab.get(f"{specimen}/growth")
    assert verdicts(lab, pooled, growth["paris"], growth["paris_integral"]) == {"doubtful"}
    assert "not_elastic" in pooled["flags"]
    clear = lab.get(f"{specimen}/growth?max_delta_K=11")["paris"]
    assert "not_elastic" not in clear["flags"] and clear["point_count"] == 1
    (ended,) = (event for event in lab.items("/v1/events") if event["type"] == "analysis.done")
    assert ended["data"]["cycles_by_trust"] == {"good": 5, "doubtful": 1, "missing": 0}
    (flag,) = (flag for flag in lab.items("/v1/flags") if flag["code"] == "not_elastic")
    report = lab.get(f"{specimen}/report").decode()
    assert report.count("<tr class='doubtful'>") == 3 and flag["remedy"][:24] in report


def test_a_lone_field_has_its_fits_doubts(lab, tmp_path):
    case = Case(tmp_path, {"material": exact.MATERIAL}, {"crack": exact.HINT})
    (case.folder / "0.csv").write_bytes(exact.table(Z, PLASTIC))
    got = case.both_ways(lab)
    assert verdicts(lab, got["frames"]) == {"doubtful"}
    assert verdicts(lab, got["cycles"]) == {"missing"}
    assert "not_elastic" in got["frames"][0]["flags"]
    printed = run(*case.arguments()).stdout
    assert "doubtful" in printed and "Look at the residual map" in printed


def test_a_doubt_found_in_the_loop_reaches_every_frame(lab, tmp_path):
    """Only the loop shows that closure does not explain a K of half the handbook's."""
    case = Case(tmp_path, {"material": exact.MATERIAL, "geometry": WIDE}, {"crack": exact.HINT})
    levels = [*range(0, 11), *range(9, 0, -1)]
    for n, K in enumerate(levels):
        (case.folder / f"{n}.csv").write_bytes(exact.table(Z, exact.displacement(Z, K)))
    case.log([["file", "cycle", "load_N"],
              *([f"{n}.csv", 1, 2 * K * N_PER_K] for n, K in enumerate(levels))])
    got = case.both_ways(lab)
    (cycle,) = got["cycles"]
    assert cycle["delta_K_I"] / cycle["delta_K_nominal"] == approx(0.5, rel=0.02)
    assert verdicts(lab, got["cycles"], got["frames"]) == {"doubtful"}
    assert all("handbook_disagrees" in frame["flags"] for frame in got["frames"])


def test_a_live_cycles_events_have_its_verdict(lab):
    sequence = exact.upload(lab, list(growing(spoilt=[0]))[:2], Z)
    settings = {"live": True, "alarms": {"crack_length_mm": 1}}
    live = "/v1/analyses/" + lab.post(f"{sequence}/analyses", json=settings)["id"]
    lab.post(f"{sequence}/close")
    lab.finish(live)
    told = {event["type"]: event["data"]["trust"] for event in lab.items("/v1/events")
            if "not_elastic" in event["data"].get("flags", [])}
    assert told == dict.fromkeys(("cycle.measured", "cycle.done", "alarm.raised"), "doubtful")


def test_a_tables_loads_in_kN_doubt_its_law_and_a_life(lab):
    life = {"geometry": tables.PANEL, "from_mm": 10, "to_mm": 40}
    for unit, trust in ((1, "good"), (1000, "doubtful")):
        loading = {"max_N": 20000 / unit, "min_N": 2000 / unit}
        specimen, analysis = tables.analyse(lab, tables.text(*tables.history()), loading)
        order = {"specimen_ids": [specimen.split("/")[-1]], **life, **loading}
        assert verdicts(lab, lab.get(f"{analysis}/growth")["points"],
                        lab.post("/v1/life", json=order)) == {trust}


@pytest.mark.parametrize("route", ["/v1/growth-laws", "/v1/life"])
def test_a_specimen_counts_once(lab, route):
    first, copy = (tables.analyse(lab, tables.text(*tables.history()))[0].split("/")[-1]
                   for _ in range(2))
    life = {"geometry": tables.PANEL, "from_mm": 10, "to_mm": 40, "max_N": 2e4, "min_N": 2e3}
    order = life if route == "/v1/life" else {}
    assert "[2] repeats specimen_ids[0]" in lab.refused(
        422, "POST", route, json={**order, "specimen_ids": [first, copy, first.upper()]})
    twice = lab.post(route, json={**order, "specimen_ids": [first, copy]})
    assert twice["trust"] == "doubtful" and "specimen_repeated" in twice["flags"]
