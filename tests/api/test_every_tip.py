"""Each tip's own length, K, opening and rate; branches; and outlines that come back as given."""

import csv
import functools
import io
import json
import math
import subprocess

import kfield
import numpy as np
import pytest
import synthetic
import westergaard as exact
from pytest import approx
from radial_cracks import MATERIAL, MM_PER_PX, Crack, Plate

LOW_N, HIGH_N, CYCLES_APART = 100, 1000, 1000
LOOP_N = [*range(LOW_N, HIGH_N, 90), *range(HIGH_N, LOW_N, -180)]


def upload(lab, plates, loads_N=(LOW_N, HIGH_N), specimen=None, **view):
    sequence = lab.sequence(lab.specimen(material=MATERIAL, **specimen or {}),
                            **{"mm_per_px": MM_PER_PX, "crack": "auto", **view})
    for n, plate in enumerate(plates):
        for i, load_N in enumerate(loads_N):
            lab.put(f"{sequence}/frames/{n}_{i}.png", data=plate.photograph(load_N),
                    params={"cycle": 1 + n * CYCLES_APART, "load_N": load_N})
    return sequence


def cycles_of(lab, *arguments, **options):
    return lab.items(f"{synthetic.analyse(lab, upload(lab, *arguments, **options))}/cycles")


def crack_at(plate, tip):
    place = complex(*tip["tip_px"]) - plate.centre
    return min(plate.cracks, key=lambda crack: abs(crack.tip - place))


def range_of(plate, crack):
    return plate.K(crack, HIGH_N) - plate.K(crack, LOW_N)


def assert_measured(plate, tip, share=0.02):
    crack = crack_at(plate, tip)
    assert complex(*tip["tip_px"]) == approx(plate.centre + crack.tip, abs=3)
    assert complex(tip["delta_K_I"], abs(tip["delta_K_II"])) == approx(
        complex(range_of(plate, crack).real, abs(range_of(plate, crack).imag)), rel=share)


@functools.cache
def holed(n):
    """Unequal cracks, which open at their own loads and grow at their own rates."""
    return Plate(60, Crack(0, 190 + 40 * n, 280), Crack(180, 160 + 24 * n, 460), centre=290 + 224j)


def test_the_dislocations_give_newmans_K_for_a_hole():
    plate = Plate(100, Crack(0, 200), Crack(180, 200))
    assert plate.K(plate.cracks[0], 500) == approx(
        1.472 * 100 * math.sqrt(math.pi / 1000), rel=0.005)


@pytest.mark.slow
def test_two_cracks_from_a_hole_open_and_grow_in_their_own_ways(lab):
    """Shut faces press on each other, so K is doubted, but must lie within its sd."""
    plates = [holed(0), holed(1)]
    analysis = synthetic.analyse(lab, upload(lab, plates, LOOP_N), cod={"behind_tip_mm": [0.5]})
    cycles = lab.items(f"{analysis}/cycles")
    for plate, cycle in zip(plates, cycles, strict=True):
        assert [tip["number"] for tip in cycle["tips"]] == [1, 2]
        assert cycle["shape"]["contact"] and "faces_pressed" in cycle["flags"]
        frames = lab.items(f"{analysis}/frames?cycle={cycle['cycle']}")
        for tip, loop in zip(cycle["tips"], (frames, [f["other_tips"][0] for f in frames])):
            crack, K = crack_at(plate, tip), range_of(plate, crack_at(plate, tip)).real
            assert tip["crack_length_mm"] == approx(crack.reach_px * MM_PER_PX, abs=0.03)
            # The earlier crack's line steepens when the later one opens, and so points too high.
            share = 0.02 if crack is plate.cracks[1] else 0.06
            assert tip["opening_load_N"] == approx(crack.opening_N, abs=share * HIGH_N)
            assert tip["delta_K_I"] == approx(K, abs=3 * tip["delta_K_I_sd"])
            assert tip["delta_K_eff"] == approx(K, abs=3 * tip["delta_K_eff_sd"])
            openings = [plate.opening_mm(crack, 0.5, load_N) for load_N in LOOP_N]
            assert [frame["cod"][0]["opening_mm"] for frame in loop] == approx(
                openings, abs=0.05 * max(openings))

    for tip in cycles[0]["tips"]:
        place = plates[0].cracks.index(crack_at(plates[0], tip))
        before, after = (plate.cracks[place] for plate in plates)
        query = {"tip": tip["number"], "min_advance_mm": 0, "driving_force": "effective"}
        (point,) = lab.get(f"{analysis}/growth", params=query)["points"]
        assert point["da_dN_mm"] * CYCLES_APART == approx(
            (after.reach_px - before.reach_px) * MM_PER_PX, abs=0.03)
        own = [cycle["tips"][tip["number"] - 1]["delta_K_eff"] for cycle in cycles]
        assert point["delta_K"] == approx(np.mean(own), rel=0.005)
    assert "No cycle has a length for tip 3" in lab.refused(422, "GET", f"{analysis}/growth?tip=3")

    text = lab.get(f"{analysis}/cycles?format=csv").decode("utf-8-sig")
    assert [float(row["tips.1.opening_load_N"]) for row in csv.DictReader(io.StringIO(text))] == [
        cycle["tips"][1]["opening_load_N"] for cycle in cycles]


def test_a_third_crack_keeps_its_number_and_has_its_rate_everywhere(lab, tmp_path, monkeypatch):
    """The crack across the hole starts last, and so is not the second."""
    plates = [Plate(60, Crack(10, 220 + 20 * n), Crack(146, 170 + 15 * n),
                    *[Crack(210, 110 + 30 * n)] * (n > 0), size=(640, 512)) for n in range(3)]
    analysis = synthetic.analyse(lab, upload(lab, plates), growth={"min_advance_mm": 0})
    cycles = lab.items(f"{analysis}/cycles")
    degrees = [{tip["number"]: crack_at(plate, tip).deg for tip in cycle["tips"]}
               for plate, cycle in zip(plates, cycles)]
    assert degrees == [{1: 10, 2: 146}, *[{1: 10, 2: 146, 3: 210}] * 2]
    peak = lab.items(f"{analysis}/frames")[-1]
    for tip, in_frame in zip(cycles[-1]["tips"], [peak, *peak["other_tips"]], strict=True):
        assert_measured(plates[-1], tip)
        assert in_frame["K_I"] == approx(
            range_of(plates[-1], crack_at(plates[-1], tip)).real, rel=0.02)
    served = {n: lab.get(f"{analysis}/growth?tip={n}")["points"] for n in (1, 2, 3)}
    for n, grown_mm in ((1, [0.2, 0.2]), (2, [0.15, 0.15]), (3, [0.3])):
        assert [p["da_dN_mm"] * CYCLES_APART for p in served[n]] == approx(grown_mm, abs=0.02)

    monkeypatch.setenv("no_proxy", "*")
    remote = kfield.Client(lab.service.url, lab.token).results(analysis.split("/")[-1])
    assert {n: growth.points for n, growth in remote.tip_growth.items()} == served

    (tmp_path / "in").mkdir()
    log = "name,cycle,load_N\n"
    for n, plate in enumerate(plates):
        for i, load_N in enumerate((LOW_N, HIGH_N)):
            (tmp_path / "in" / f"{n}-{i}.png").write_bytes(plate.photograph(load_N))
            log += f"{n}-{i}.png,{1 + n * CYCLES_APART},{load_N}\n"
    (tmp_path / "log.csv").write_text(log)
    setup = {"specimen": {"name": "S", "material": MATERIAL},
             "settings": {"growth": {"min_advance_mm": 0}},
             "sequence": {"mm_per_px": MM_PER_PX, "crack": "auto"}}
    (tmp_path / "setup.json").write_text(json.dumps(setup))
    arguments = "analyse in --log log.csv --setup setup.json --out out".split()
    subprocess.run([synthetic.KFIELD, *arguments], cwd=tmp_path, check=True, capture_output=True)
    with kfield.analyse(tmp_path / "in", log=tmp_path / "log.csv", setup=setup) as local:
        for n, points in served.items():
            written = json.loads((tmp_path / f"out/growth-tip-{n}.json").read_text())
            assert written["points"] == points
            assert local.tip_growth[n].points == points


def test_a_crack_that_only_slides_is_found(lab):
    """Its faces stay together, so no dark line shows it."""
    plate = Plate(60, Crack(20, 200), Crack(200, 200), Crack(122, 150), size=(640, 512))
    sliding = range_of(plate, plate.cracks[2])
    assert abs(sliding.real) < abs(sliding.imag) / 3
    (cycle,) = cycles_of(lab, [plate])
    assert {crack_at(plate, tip) for tip in cycle["tips"]} == set(plate.cracks)
    assert_measured(plate, cycle["tips"][0])


@pytest.mark.parametrize("branch", [Crack(-40, 80), Crack(65, 60), Crack(30, 110)], ids=str)
def test_a_branch_is_reported(lab, branch):
    plate = Plate(0, Crack(0, 130), Crack(180, 900), branch, centre=280 + 224j, across=1.3)
    (cycle,) = cycles_of(lab, [plate])
    (path,) = cycle["other_paths"]
    assert path["is_branch"] and path["number"] == 3 and "crack_branches" in cycle["flags"]
    assert complex(*path["points_px"][0]) == approx(plate.centre, abs=8)
    assert complex(*path["points_px"][-1]) == approx(plate.centre + branch.tip, abs=10)
    assert_measured(plate, cycle["tips"][0])


@pytest.mark.parametrize("options", [
    dict(pattern="spray"), dict(pattern="scratches", lighting=0.2),
    dict(cycles=2, growth_mm=0.9, kink_deg=35, kink_after_mm=0.1)], ids=str)
def test_a_crack_with_no_branch_has_none(lab, options):
    analysis = synthetic.analyse(lab, synthetic.make(**options).upload(lab, crack="auto"))
    cycles = lab.items(f"{analysis}/cycles")
    assert all(cycle["delta_K_I"] and not cycle["other_paths"] for cycle in cycles)


@pytest.mark.parametrize("specimen, view", [
    (None, {"lens": {"centre_px": [480, 320], "focal_px": 900, "k1": 0.05}}),
    ({"geometry": {"type": "tube", "outer_diameter_mm": 40, "thickness_mm": 1}}, {})],
    ids=["lens", "tube"])
def test_an_outline_is_in_the_images_pixels_and_comes_back_as_given(lab, specimen, view):
    plate = Plate(60, Crack(0, 170), Crack(180, 170), centre=250 + 100j, size=(480, 320))
    (found,) = cycles_of(lab, [plate], specimen=specimen, **view)
    points = np.array(found["outline"][0]["points_px"]) @ [1, 1j]
    assert abs(points - plate.centre) == approx(plate.radius, abs=1.2)
    given = [{"points_px": [[round(z.real, 1), round(z.imag, 1)] for z in points]}]
    (drawn,) = cycles_of(lab, [plate], specimen=specimen, outline=given, **view)
    assert drawn["outline"] == given and drawn["method"] == "shape"


def holed_field():
    """The plate's points in millimetres with y up, their motion, and the hole's edge."""
    plate = Plate(60, Crack(0, 190), Crack(180, 160))
    z = (np.arange(-320, 321, 10) + 3.1 + 1j * (np.arange(-220, 221, 10)[:, None] + 4.3)).ravel()
    z = z[abs(z) > plate.radius + 25]
    edge = (0.5 + 1j + 0.6 * np.exp(2j * np.pi * (np.arange(37) % 36 + 0.5) / 36)).round(4)
    return (plate, 0.5 + 1j + z.conj() * MM_PER_PX, plate.moves(z, HIGH_N).conj() * MM_PER_PX,
            [{"points_mm": [[p.real, p.imag] for p in edge]}])


def upload_holed_field(lab):
    _, z, moved, _ = holed_field()
    fields = [(0 * moved, {"cycle": 1, "load_N": 0}), (moved, {"cycle": 1, "load_N": HIGH_N})]
    return exact.upload(lab, fields, z, crack="auto", material=MATERIAL)


def test_a_field_in_millimetres_takes_an_outline_in_millimetres(lab):
    (plate, _, _, outline), sequence = holed_field(), upload_holed_field(lab)
    assert lab.patch(sequence, json={"outline": outline})["outline"] == outline
    (cycle,) = lab.items(f"{synthetic.analyse(lab, sequence)}/cycles")
    assert cycle["outline"] == [{"points_px": None, **outline[0]}]
    assert cycle["origin_mm"] == approx([0.5, 1], abs=1e-3)
    assert sorted(tip["delta_K_I"] for tip in cycle["tips"]) == approx(
        sorted(plate.K(crack, HIGH_N).real for crack in plate.cracks), rel=0.02)
    assert lab.patch(sequence, json={"outline": cycle["outline"]})["outline"] == outline

    in_px = {"points_px": [[9, 9], [20, 9]]}
    assert "mixes units" in lab.refused(422, "PATCH", sequence, json={"outline": [*outline, in_px]})
    started = lab.post(f"{sequence}/analyses", json={"outline": [in_px]})
    state = lab.get(f"/v1/analyses/{started['id']}", params={"wait_s": 60})
    assert state["status"] == "failed" and "give the outline as points_mm" in state["error"]


@pytest.mark.slow
def test_a_precrack_with_closure_is_followed_from_its_first_cycle_with_no_branch(lab):
    test = synthetic.make(notch_mm=14, length_mm=14.4, cycles=6, growth_mm=4, frames_per_cycle=11,
                          opening_ratio=0.3, camera_moves=1, angle_deg=180)
    specimen = lab.specimen(material=test.specimen["material"],
                            geometry={**test.specimen["geometry"], "notch_mm": 14})
    sequence = test.create(lab, specimen, crack="auto", holes_px=None, roi_px=None)
    test.put(lab, sequence, [frame for i, frame in enumerate(test.frames) if i % 11 in (0, 5)])
    cycles = lab.items(f"{synthetic.analyse(lab, sequence)}/cycles")
    for got, want in zip(cycles, test.cycles, strict=True):
        assert got["crack_length_mm"] == approx(want["crack_length_mm"], abs=0.02)
        assert got["delta_K_I"] == approx(want["delta_K_I"], rel=0.02)
        assert not got["other_paths"]
