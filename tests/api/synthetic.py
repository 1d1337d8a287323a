"""Fatigue tests with known answers, from `kfield synth`.

    test = synthetic.make(cycles=5, growth_mm=1.5, angle_deg=30)
    sequence = test.upload(lab)                       # "/v1/sequences/ID"
    analysis = synthetic.analyse(lab, sequence)       # "/v1/analyses/ID", done
    for got, want in zip(lab.items(f"{analysis}/cycles"), test.cycles): ...

Keywords are the command's options (`kfield synth --help`) with underscores. Unlike the command,
`make` starts from a small test: one cycle of two frames, 640 x 512, with no closure.
"""

import functools
import json
import os
import subprocess
import tempfile
from pathlib import Path

KFIELD = os.environ.get("KFIELD", str(Path(__file__).resolve().parents[2] / "build/kfield"))
SMALL = dict(width_px=640, height_px=512, cycles=1, frames_per_cycle=2, opening_ratio=0,
             growth_mm=1.5)
FRAME_VALUES = ("cycle", "load_N", "torque_N_m", "time_s", "stage_x_mm", "stage_y_mm")


class SyntheticTest:
    """A folder of images, and the members of its truth.json. Shared among tests: do not edit."""

    def __init__(self, folder):
        self.folder = Path(folder)
        truth = json.loads((self.folder / "truth.json").read_text())
        self.specimen, self.sequence = truth["specimen"], truth["sequence"]
        self.paris, self.cycles, self.frames = truth["paris"], truth["cycles"], truth["frames"]

    def image(self, frame):
        return (self.folder / frame["name"]).read_bytes()

    def create(self, lab, specimen=None, **overrides):
        """An empty sequence, of a new specimen or the one at the path `specimen`.

        Keywords replace members of the sequence's body; None leaves one out.
        """
        if specimen is None:
            specimen = "/v1/specimens/" + lab.post("/v1/specimens", json=self.specimen)["id"]
        body = {k: v for k, v in {**self.sequence, **overrides}.items() if v is not None}
        return "/v1/sequences/" + lab.post(f"{specimen}/sequences", json=body)["id"]

    def put(self, lab, sequence, frames=None, values=FRAME_VALUES):
        """Uploads frames (by default all), each with those of its values that are named."""
        for frame in self.frames if frames is None else frames:
            query = {key: frame[key] for key in values if frame[key] is not None}
            lab.put(f"{sequence}/frames/{frame['name']}", data=self.image(frame), params=query)

    def upload(self, lab, specimen=None, values=FRAME_VALUES, **overrides):
        sequence = self.create(lab, specimen, **overrides)
        self.put(lab, sequence, values=values)
        return sequence


def command(folder, **options):
    flags = [
        "--" + name.lower().replace("_", "-") + ("" if value is True else f"={value}")
        for name, value in options.items() if value is not False
    ]
    return [KFIELD, "synth", str(folder), *flags]


@functools.cache
def _store():
    return tempfile.TemporaryDirectory(prefix="kfield-synth-")


@functools.cache
def _made(options):
    folder = tempfile.mkdtemp(dir=_store().name)
    subprocess.run(command(folder, **dict(options)), check=True, stdout=subprocess.DEVNULL)
    return SyntheticTest(folder)


def make(**options):
    """The test with these options, rendered once a run."""
    return _made(tuple(sorted({**SMALL, **options}.items())))


def analyse(lab, sequence, **settings):
    """Runs an analysis to its end, which must be `done`, and returns its path."""
    analysis = "/v1/analyses/" + lab.post(f"{sequence}/analyses", json=settings)["id"]
    for _ in range(20):
        state = lab.get(analysis, params={"wait_s": 30})
        if state["status"] not in ("queued", "running"):
            break
    assert state["status"] == "done", state
    return analysis
