"""`kfield analyse` gives the service's results and refusals, and looks after its files."""

import csv
import io
import json
import os
import resource
import shutil
import signal
import subprocess
import sys
from argparse import Namespace
from pathlib import Path
from urllib.parse import quote

import numpy as np
import pictures
import pytest
import synthetic
import tables
import westergaard
from doc_commands import run_doc
from PIL import Image
from pytest import approx
from service import KFIELD, ROOT, wait_for
from test_analyses import undecodable

sys.path.insert(0, str(ROOT / "deploy"))
import kfield_upload  # noqa: E402

PARTS = ("cycles", "frames", "growth")
ALUMINIUM = ["--E-MPa", "73000", "--poisson-ratio", "0.33", "--mm-per-px", "0.01"]
TINY_IMAGE = pictures.encode(np.random.default_rng(1).uniform(0, 255, (90, 90)))


def run(*arguments, **options):
    return subprocess.run([KFIELD, "analyse", *map(str, arguments)], capture_output=True,
                          text=True, errors="replace", **options)


def refusal(*arguments, **options):
    done = run(*arguments, **options)
    assert done.returncode == 1 and not done.stdout, done.stdout + done.stderr
    return done.stderr


def analyse(out, *arguments):
    done = run(*arguments, "--out", out)
    assert done.returncode == 0, done.stderr
    return {part: json.loads((out / f"{part}.json").read_text()) for part in PARTS}


def without_ids(item):
    return {key: value for key, value in item.items()
            if not key.endswith("_id") and key != "provisional"}


class Case:
    """A folder with its setup and log, which goes both ways."""

    def __init__(self, root, specimen=None, sequence=None, settings=None):
        self.root, self.folder, self.out = root, root / "frames", root / "out"
        self.folder.mkdir()
        self.setup = {"specimen": {"name": "S", **(specimen or {})}, "sequence": sequence or {},
                      "settings": settings or {}}
        self.extras = {}

    @classmethod
    def of(cls, root, test, values=("cycle", "load_N"), settings=None, **view):
        case = cls(root, test.specimen, {**test.sequence, **view}, settings)
        for frame in test.frames:
            shutil.copy(test.folder / frame["name"], case.folder)
        if values:
            case.log([["file", *values]] + [[f["name"], *map(f.get, values)] for f in test.frames])
        return case

    def add(self, flag, route, data):
        self.extras[flag] = route
        (self.root / flag).write_bytes(data)

    def log(self, rows):
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        self.add("log", "logs/log.csv", text.getvalue().encode())

    def arguments(self):
        (self.root / "setup.json").write_text(json.dumps(self.setup))
        return [*[self.folder] * any(self.folder.iterdir()), "--setup", self.root / "setup.json",
                *(f"--{flag}={self.root / flag}" for flag in self.extras)]

    def upload(self, lab, mapping=None):
        sequence = lab.sequence(lab.specimen(**self.setup["specimen"]), **self.setup["sequence"])
        for file in sorted(self.folder.iterdir()):
            lab.put(f"{sequence}/frames/{quote(file.name, safe='')}", data=file.read_bytes())
        for flag, route in self.extras.items():
            lab.put(f"{sequence}/{route}", data=(self.root / flag).read_bytes(),
                    params=mapping if flag == "log" else None)
        return sequence

    def both_ways(self, lab, *flags, mapping=None):
        """The results, which are the service's to the last digit."""
        local = analyse(self.out, *self.arguments(), *flags,
                        *(f"--map={key}={value}" for key, value in (mapping or {}).items()))
        self.analysis = synthetic.analyse(lab, self.upload(lab, mapping), **self.setup["settings"])
        for part in ("cycles", "frames"):
            served = lab.items(f"{self.analysis}/{part}")
            assert len(local[part]) == len(served)
            for here, there in zip(local[part], served):
                assert here == without_ids(there)
        assert local["growth"] == without_ids(lab.get(f"{self.analysis}/growth"))
        about, served = json.loads((self.out / "analysis.json").read_text()), lab.get(self.analysis)
        for key in about.keys() - {"inputs", "warnings"}:
            assert about[key] == served[key], key
        return local


def column(items, key):
    return [item[key] for item in items]


def assert_true_to(test, local, key="delta_K_I", rel=0.015):
    assert column(local["cycles"], key) == approx(column(test.cycles, key), rel=rel)


def three_cycles():
    return synthetic.make(cycles=3, frames_per_cycle=5)


def test_cycle_references_with_all_the_files(lab, tmp_path):
    case = Case.of(tmp_path, three_cycles())
    local = case.both_ways(lab, "--fields", "csv", "--strain")
    assert_true_to(three_cycles(), local)
    assert column(local["growth"]["points"], "da_dN_mm") and local["growth"]["points"][0]["delta_K"]
    for name in column(local["frames"], "name")[5:8]:
        served = lab.get(f"{case.analysis}/frames/{name}/field?format=csv&with=strain")
        assert (case.out / f"fields/{name}.field.csv").read_bytes() == served
    assert (case.out / "growth.csv").read_bytes() == lab.get(f"{case.analysis}/growth?format=csv")
    for part, key in (("cycles", "delta_K_I"), ("frames", "K_I")):
        rows = csv.DictReader(io.StringIO((case.out / f"{part}.csv").read_text("utf-8-sig")))
        assert [float(row[key]) for row in rows] == column(local[part], key)
    assert f"{local['cycles'][1]['delta_K_I']:.5g}" in (case.out / "report.html").read_text()


@pytest.mark.parametrize("mode", ["auto", "updating"])
def test_one_frame_a_cycle(lab, tmp_path, mode):
    test = synthetic.make(cycles=4, frames_per_cycle=1, unloaded_first=True)
    local = Case.of(tmp_path, test, settings={"dic": {"reference_mode": mode}}).both_ways(lab)
    assert column(local["cycles"], "crack_length_mm")[-3:] == approx(
        column(test.cycles, "crack_length_mm")[-3:], abs=0.1)
    assert "single_frame" in local["cycles"][-1]["flags"]


@pytest.mark.parametrize("values", [("load_N",), ("cycle",), ()])
def test_no_cycle_numbers_or_no_loads(lab, tmp_path, values):
    test = synthetic.make(cycles=2 if values else 1, frames_per_cycle=5)
    assert_true_to(test, Case.of(tmp_path, test, values).both_ways(lab))


def test_an_anchor_on_a_drifting_specimen(lab, tmp_path):
    test = synthetic.make(cycles=3, drift_x_px=12, drift_y_px=-8)
    case = Case.of(tmp_path, test, anchor=test.frames[2]["name"])
    assert_true_to(test, case.both_ways(lab))


def test_an_unreadable_extreme_and_a_frame_that_the_log_lacks(lab, tmp_path):
    case = Case.of(tmp_path, three_cycles())
    (case.folder / three_cycles().frames[2]["name"]).write_bytes(undecodable())
    shutil.copy(case.folder / three_cycles().frames[1]["name"], case.folder / "stray.png")
    local = case.both_ways(lab, "--fields", "npy")
    assert "extreme_unreadable" in local["cycles"][0]["flags"]
    assert local["frames"][-1]["flags"] == ["no_cycle"]
    assert column(local["cycles"], "delta_K_I")[1:] == approx(
        column(three_cycles().cycles, "delta_K_I")[1:], rel=0.01)
    assert len(list(case.out.glob("fields/*.npy"))) >= 10
    assert "no row for 1 of the 16 frames" in (case.out / "analysis.json").read_text()


def test_pages_a_mask_and_a_mapped_log(lab, tmp_path):
    test = synthetic.make(cycles=2)
    case = Case(tmp_path, test.specimen, test.sequence)
    first, *rest = (Image.open(test.folder / frame["name"]) for frame in test.frames)
    first.save(case.folder / "Stack.tif", save_all=True, append_images=rest)
    case.log([["file", "cycle", "AI0"]] + [[f"stack~{page}", frame["cycle"], frame["load_N"] / 1000]
                                           for page, frame in enumerate(test.frames, 1)])
    mask = np.full((512, 640), 255)
    mask[:60] = 0
    case.add("mask", "mask", pictures.encode(mask))
    local = case.both_ways(lab, "--fields=npy", mapping={"load_column": "AI0", "load_unit": "kN"})
    assert_true_to(test, local)
    assert column(local["frames"], "load_N") == approx(column(test.frames, "load_N"))
    field = np.load(case.out / "fields/Stack.tif~2.field.npy")
    assert np.isnan(field["u_px"][field["y_px"] < 60]).all() and np.isfinite(field["u_px"]).any()


@pytest.mark.parametrize("unit", ["mm", "px"])
def test_imported_fields(lab, tmp_path, unit):
    z, scale = westergaard.grid(), 1 if unit == "mm" else 0.02
    crack = westergaard.HINT if unit == "mm" else {"origin_px": [750, 0], "tip_px": [985, 0]}
    view = {"crack": crack, **({"mm_per_px": scale} if unit == "px" else {})}
    case = Case(tmp_path, {"material": westergaard.MATERIAL}, view)
    for number, K in enumerate((2, 20)):
        moved = westergaard.displacement(z, K, K / 4)
        text = (westergaard.table(z, moved) if unit == "mm" else
                westergaard.table(z.conj() / scale, moved.conj() / scale).replace(b"_mm", b"_px"))
        (case.folder / f"{number}.csv").write_bytes(b"# force [kN]: %d\n" % K + text)
    kind, ending = ("json", "json") if unit == "mm" else ("nodemap", "txt")
    local = case.both_ways(lab, "--fields", kind)
    (cycle,) = local["cycles"]
    assert [cycle["delta_K_I"], cycle["delta_K_II"]] == approx([18, 4.5], rel=0.01)
    assert cycle["load_max_N"] == 20000
    served = lab.send("GET", f"{case.analysis}/frames/1.csv/field?format={kind}")
    assert (case.out / f"fields/1.csv.field.{ending}").read_bytes() == served.content


def test_a_table_of_lengths_alone(lab, tmp_path):
    case = Case(tmp_path, {"geometry": tables.PANEL}, {"loading": {"max_N": 20000, "min_N": 2000}})
    case.add("crack-lengths", "crack-lengths", tables.text(*tables.history()).encode())
    assert case.both_ways(lab)["growth"]["paris"]["m"] == approx(3, rel=0.01)
    assert "Paris law: da/dN = " in run(*case.arguments()).stdout


def test_a_table_of_lengths_with_loads_beside_images(lab, tmp_path):
    test = three_cycles()
    case = Case.of(tmp_path, test, settings={"growth": {"lengths": "table"}})
    rows = "".join(f"{c['cycle']},{c['crack_length_mm'] + 1},9000,900\n" for c in test.cycles)
    case.add("crack-lengths", "crack-lengths", f"cycle,a_mm,max_N,min_N\n{rows}".encode())
    points = case.both_ways(lab)["growth"]["points"]
    assert points[0]["crack_length_mm"] == approx(
        np.mean(column(test.cycles, "crack_length_mm")[:2]) + 1)


AWKWARD = ["a1.png", "a-1.png", "a01.png", "a001b.PNG", "a10.png", "a2.png", "a.png", "A3.png",
           "a0.png", "a00.png", "a 4.png", "a1.5.png", "a1.10.png", "Übung_7.png", "İΣ.png",
           "a٣.png", "a" + "9" * 30 + ".png", "b.tif.png", "c~2.png", "d.png", "e.png", "f.png",
           "7.png", "_.png"]
LOGGED = ["A1.TIF", "a-1", "a10.ppm", "a2.raw", "übung_7.jpeg", "iσ", "b.tif", "c.tif~2", "d.tif",
          "d.bmp", "e.png", "E.tif", "F.dat", "a1.5", "a1.10.csv~", "g.png~x"]


def test_C_SQL_and_the_uploader_agree_on_awkward_names(lab, tmp_path):
    case = Case(tmp_path)
    for name in AWKWARD:
        (case.folder / name).write_bytes(TINY_IMAGE)
    case.log([["file", "torque_N_m"], *([name, n] for n, name in enumerate(LOGGED))])
    frames = case.both_ways(lab)["frames"]
    in_order = sorted(map(Path, AWKWARD), key=kfield_upload.natural_order)
    assert column(frames, "name") == [path.name for path in in_order]
    assert {f["name"]: LOGGED[int(f["torque_N_m"])] for f in frames
            if f["torque_N_m"] is not None} == {
        "a1.png": "A1.TIF", "a-1.png": "a-1", "a10.png": "a10.ppm", "Übung_7.png": "übung_7.jpeg",
        "İΣ.png": "iσ", "c~2.png": "c.tif~2", "e.png": "e.png", "f.png": "F.dat",
        "a1.5.png": "a1.5"}
    names = ",".join(f"'{name}'" for name in AWKWARD + LOGGED)
    stems = lab.service.sql(f"SELECT frame_stem(n) FROM unnest(ARRAY[{names}]) n").split("\n")
    assert stems == [kfield_upload.stem_of(name) for name in AWKWARD + LOGGED]


@pytest.mark.parametrize("pattern, glob", [
    ("c{cycle}_{load_N}N", None), ("{cycle}*{load_kN}N*_{time_s}", "*_1*.png"),
    ("{cycle}{time_s}_", "**/c1?_*")])
def test_files_and_values_are_the_uploaders(tmp_path, pattern, glob):
    (tmp_path / "deeper").mkdir()
    for name in ("c10_-1,5N_1.png", "xc10_200.25N_12.5.png", "c12_7N_3.PNG", ".c13_1N_1.png",
                 "deeper/c14_8N_1.png"):
        (tmp_path / name).write_bytes(TINY_IMAGE)
    (tmp_path / "notes.txt").write_text("not a frame")
    sender = Namespace(options=Namespace(log=None, glob=glob, watch=False), is_stereo=False)
    compiled = kfield_upload.compile_pattern(pattern)
    wanted = {path.name: kfield_upload.values_in_name(compiled, path.name)
              for path in kfield_upload.Sender.files(sender, tmp_path)}
    frames = analyse(tmp_path / "out", tmp_path, "--set=sequence.crack=null", "--pattern", pattern,
                     *(["--glob", glob] if glob else []))["frames"]
    assert len(frames) == len(wanted) >= 2
    for frame in frames:
        assert wanted[frame["name"]].items() <= frame.items()


@pytest.fixture
def pair(tmp_path):
    test = synthetic.make(angle_deg=25, width_px=900, height_px=700)
    for frame, name in zip(test.frames, ("unloaded.tif", "loaded.tif")):
        shutil.copy(test.folder / frame["name"], tmp_path / name)
    return test, [tmp_path / "unloaded.tif", tmp_path / "loaded.tif"]


def test_K_from_two_images_in_the_order_given(pair):
    test, files = pair
    done = run(*files, *ALUMINIUM)
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    heading, row = (line.split() for line in done.stdout.splitlines()[:2])
    assert float(row[heading.index("delta_K_I")]) == approx(test.cycles[0]["delta_K_I"], rel=0.005)


def test_K_of_one_field_is_printed_and_its_unit_can_be_mapped(tmp_path):
    z = westergaard.grid()
    table = westergaard.table(z, westergaard.displacement(z, 12))
    (tmp_path / "f.csv").write_bytes(table.replace(b"_mm", b""))
    arguments = [tmp_path, "--E-MPa=70000", "--poisson-ratio=0.3", "--origin-mm=15,0",
                 "--tip-mm=19.7,0"]
    assert "give x_unit" in refusal(*arguments)
    heading, row = (line.split() for line in
                    run(*arguments, "--map", "x_unit=mm").stdout.splitlines()[2:4])
    assert float(row[heading.index("K_I")]) == approx(12, rel=0.01)


def test_flags_stand_for_the_setup_and_win_over_it(pair, tmp_path):
    test, files = pair
    crack, geometry = test.sequence["crack"], test.specimen["geometry"]
    low, high = test.frames
    setup = {"settings": {"material": {"E_MPa": 73}}, "setings": 1}
    (tmp_path / "setup.json").write_text(json.dumps(setup))
    done = run(*files[::-1], *ALUMINIUM, "--setup", tmp_path / "setup.json",
               "--out", tmp_path / "out",
               "--loads-N", f"{high['load_N']},{low['load_N']}", "--geometry", geometry["type"],
               *(f"--{key.replace('_', '-')}={str(value).strip('[]')}" for key, value in
                 {**crack, "width_mm": geometry["width_mm"],
                  "thickness_mm": geometry["thickness_mm"]}.items()),
               "--set", "settings.cod.behind_tip_mm=[0.7]", "--step-px", "12")
    assert done.returncode == 0 and "not setings" in done.stderr, done.stderr
    (cycle,) = json.loads((tmp_path / "out/cycles.json").read_text())
    for key in ("delta_K_I", "delta_K_nominal", "crack_length_mm"):
        assert cycle[key] == approx(test.cycles[0][key], rel=0.01)
    assert cycle["step_px"] == 12 and column(cycle["cod"], "behind_tip_mm") == [0.7]


@pytest.mark.parametrize("cycles, frames", [(3, 5), (2, 15)], ids=["short", "shared by threads"])
def test_any_number_of_threads_gives_the_same_bytes(tmp_path, cycles, frames):
    test = three_cycles() if cycles == 3 else synthetic.make(cycles=cycles, frames_per_cycle=frames)
    arguments = Case.of(tmp_path, test).arguments()
    written = []
    for threads in (1, 5):
        analyse(out := tmp_path / f"{threads}", *arguments, "--threads", threads, "--fields=vtk")
        written.append({file.relative_to(out): file.read_bytes() for file in out.rglob("*.*")
                        if file.name != "report.html"})
    assert len(written[0]) == 7 + cycles * frames and written[0] == written[1]


def test_bad_files_get_the_services_message(lab, tmp_path):
    test = synthetic.make()
    good, small = test.image(test.frames[0]), pictures.encode(np.zeros((50, 60)))
    (tmp_path / "0.png").write_bytes(good)
    sequence = test.create(lab)
    lab.put(f"{sequence}/frames/0.png", data=good)
    field = westergaard.table(westergaard.grid(points=5), westergaard.grid(points=5))
    for flag, route, data in [
            (None, "frames/bad", good[:-40]), (None, "frames/bad", b""),
            (None, "frames/bad", small), (None, "frames/bad", b"GIF89a\0\0"),
            (None, "frames/bad", field),
            ("--mask", "mask", small), ("--mask", "mask", field),
            ("--log", "logs/bad", b"file,cycle\n0.png,1.5\n"),
            ("--log", "logs/bad", b"file,load_N\n0.png,1e11\n"),
            ("--crack-lengths", "crack-lengths", b"cycle,a_mm\n1,-2\n")]:
        (tmp_path / "bad").write_bytes(data)
        reply = lab.send("PUT", f"{sequence}/{route}", data=data)
        assert refusal("0.png", *filter(None, [flag]), "bad", "--out=out", cwd=tmp_path) == (
            f"kfield analyse: bad: {reply.json()['detail']}\n")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("part, body", [
    ("specimen", {"material": {"E_GPa": 73}}), ("specimen", {"metadata": 3}),
    ("sequence", {"crack": {"tip_px": [1, 2]}}), ("settings", {"dic": {"subset_px": 30}}),
    ("settings", {"dic": {"reference": "none.png"}}),
    ("settings", {"growth": {"lengths": "table"}}),
    ("settings", {"roi_px": [[900, 0], [990, 0], [990, 90]]})])
def test_a_bad_setup_gets_the_services_message(lab, tmp_path, part, body):
    case = Case.of(tmp_path, synthetic.make())
    path = {"specimen": lambda: "/v1/specimens", "sequence": lambda: f"{lab.specimen()}/sequences",
            "settings": lambda: f"{case.upload(lab)}/analyses"}[part]()
    case.setup[part].update(body)
    detail = lab.refused(422, "POST", path, json=case.setup[part])
    assert refusal(*case.arguments()) == f"kfield analyse: {detail}\n"


@pytest.mark.parametrize("arguments, cause", [
    ([], "Name a folder"), (["none.tif"], "No such file"), (["empty"], "holds no images"),
    (["pipe"], "not a file"), (["loaded.tif", "loaded.tif"], "twice"),
    ([".", "--pattern", "c{cycle}"], "does not fit"), ([".", "--pattern", "{N}"], "{N}"),
    ([".", "--map", "lod_unit=kN"], "lod_unit"), ([".", "--map", "load_unit=kN"], "no log"),
    ([".", "--loads-N", "1,2"], "each of the 1"), ([".", "--E-MPa", "stiff"], "E_MPa"),
    ([".", "--set", "fit=1"], "--set takes"), ([".", "--setup", "loaded.tif"], "JSON"),
    ([".", "--fields", "csv"], "needs --out"), ([".", "--out=o", "--fields=xls"], "xls"),
    ([".", "--out", "loaded.tif/o"], "Not a directory"), ([".", "--log"], "needs a value")])
def test_a_bad_command_names_its_cause(pair, tmp_path, arguments, cause):
    (tmp_path / "empty").mkdir()
    os.mkfifo(tmp_path / "pipe")
    assert cause in refusal(*arguments, cwd=tmp_path)


def test_units_that_look_wrong_are_warned_of(pair):
    warnings = run(*pair[1], "--E-MPa=73", "--mm-per-px=100", "--loads-N=0,9.8").stderr
    for words in ("looks like GPa", "pixels per mm", "looks like kN"):
        assert warnings.count(words) == 1


def test_images_too_large_for_the_memory_are_refused_before_decoding(tmp_path):
    Image.new("1", (10000, 10000)).save(tmp_path / "large.png")
    assert "MB of memory" in refusal(
        tmp_path, "--step-px=50",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30)))


def test_a_terminal_shows_progress(tmp_path):
    ours, theirs = os.openpty()
    command = [KFIELD, "analyse", *Case.of(tmp_path, three_cycles()).arguments()]
    with subprocess.Popen(command, stderr=theirs, stdout=subprocess.DEVNULL) as process:
        os.close(theirs)
        shown = b""
        while b"Analysing [" not in shown:
            shown += os.read(ours, 1000)
    os.close(ours)
    assert process.returncode == 0


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_earlier_results_go_only_when_asked(pair, tmp_path):
    analyse(out := tmp_path / "new/out", *pair[1], *ALUMINIUM, "--fields=npy")
    (out / "fields/mine.csv").write_text("the user's")
    before = contents(out)
    assert "--overwrite" in refusal("none.tif", "--out", out)

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (260_000, 260_000))

    assert "File too large" in refusal(*pair[1], "--out", out, "--overwrite", "--fields=json",
                                       preexec_fn=fill_the_disk)
    assert contents(out) == before
    assert analyse(out, *pair[1], "--overwrite")["cycles"][0]["delta_K_I"] is None
    assert os.listdir(out / "fields") == ["mine.csv"]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_writing_leaves_nothing(tmp_path, how):
    case = Case.of(tmp_path, three_cycles(), settings={"dic": {"step_px": 5}})
    process = subprocess.Popen([KFIELD, "analyse", *case.arguments(), "--out", case.out,
                                "--fields=csv"],
                               preexec_fn=lambda: signal.signal(how, signal.SIG_DFL))
    wait_for(lambda: any(case.out.glob(".*/cycles.json")) or process.poll() is not None)
    process.send_signal(how)
    assert process.wait() == -how and os.listdir(case.out) == []


def test_the_commands_of_the_manual(tmp_path):
    assert "Paris law" in run_doc("offline.md", "", "", tmp_path)
    truth, got = (json.loads((tmp_path / name).read_text())
                  for name in ("test-17/truth.json", "results/cycles.json"))
    assert column(got, "delta_K_I") == approx(column(truth["cycles"], "delta_K_I"), rel=0.015)
