"""The results of an analysis, whether it ran here or on a service.

Names and units are those of openapi.yaml, which lists every member; the usual ones are declared
here. Stress intensities are in MPa√m. A missing value is None, and `flags` says why. Use a
result only if its `trust` is "good".
"""

from __future__ import annotations

import operator
from typing import Any, Callable, ClassVar, Literal, Mapping, Sequence, SupportsIndex

from . import _plots, _setup
from .errors import BadInput
from .field import Field
from .probes import Probe
from .records import Record, Table

Trust = Literal["good", "doubtful", "missing"]


class Gauge(Record):
    """The jump between the crack's faces; for a cycle, its range."""

    behind_tip_mm: float | None
    opening_mm: float | None
    sliding_mm: float | None


class Tip(Record):
    """One crack tip over one cycle."""

    number: int | None  # in a cycle's `tips`; a crack keeps it through the test
    crack_length_mm: float | None
    crack_length_sd_mm: float | None
    tip_px: list[float] | None  # where the material ends
    effective_tip_px: list[float] | None  # where the elastic fit puts it
    tip_mm: list[float] | None  # in place of tip_px, for a field in millimetres
    crack_angle_deg: float | None
    delta_K_I: float | None
    delta_K_I_sd: float | None
    delta_K_II: float | None
    delta_K_II_sd: float | None
    delta_K_III: float | None  # with two cameras
    delta_T_MPa: float | None
    delta_J_N_per_mm: float | None
    opening_load_N: float | None
    delta_K_eff: float | None
    K_max: float | None
    plastic_delta_ctod_mm: float | None
    cod: Table[Gauge]
    trust: Trust
    flags: list[str]

    _parts = {"cod": Gauge}
    _headline: ClassVar[tuple[str, ...]] = (
        "crack_length_mm", "delta_K_I", "delta_K_I_sd", "delta_K_II", "trust", "flags")


class Cycle(Tip):
    """One load cycle. The members that it has as a Tip are its first tip's."""

    cycle: int
    low_frame: str | None  # None for a machine record's cycle
    high_frame: str | None
    load_min_N: float | None
    load_max_N: float | None
    delta_K_nominal: float | None
    tips: Table[Tip]
    error: str | None

    _parts = {"cod": Gauge, "tips": Tip}
    _headline = ("cycle", *Tip._headline)


class FrameTip(Record):
    """One frame at a tip beside the first."""

    number: int | None
    K_I: float | None
    K_I_sd: float | None
    K_II: float | None
    T_MPa: float | None
    cod: Table[Gauge]
    trust: Trust
    flags: list[str]

    _parts = {"cod": Gauge}
    _headline = ("number", "K_I", "K_II", "trust", "flags")


class Frame(Record):
    """One frame. Its values are changes from its reference frame."""

    name: str
    cycle: int | None
    load_N: float | None
    time_s: float | None
    K_I: float | None
    K_I_sd: float | None
    K_II: float | None
    K_III: float | None  # with two cameras
    T_MPa: float | None
    J_N_per_mm: float | None
    yielded_ahead_mm: float | None
    cod: Table[Gauge]
    other_tips: Table[FrameTip]
    reference: str | None
    lost_share: float | None
    error: str | None
    trust: Trust
    flags: list[str]

    _parts = {"cod": Gauge, "other_tips": FrameTip}
    _headline = ("name", "cycle", "load_N", "K_I", "K_II", "trust", "flags")


class MachineCycle(Record):
    """One cycle of a test machine's record."""

    cycle: int
    load_min_N: float | None
    load_max_N: float | None
    crack_length_mm: float | None
    crack_length_sd_mm: float | None
    delta_K_nominal: float | None
    opening_load_N: float | None
    trust: Trust
    flags: list[str]

    _headline = ("cycle", "crack_length_mm", "delta_K_nominal", "opening_load_N", "trust", "flags")


class GrowthPoint(Record):
    cycle: float | None
    crack_length_mm: float | None
    da_dN_mm: float | None
    delta_K: float | None  # the driving force
    delta_K_nominal: float | None
    load_ratio: float | None
    trust: Trust
    flags: list[str]

    _headline = ("cycle", "crack_length_mm", "delta_K", "da_dN_mm", "trust", "flags")


class ParisLaw(Record):
    """da/dN = C_mm ΔK^m, in mm a cycle."""

    C_mm: float | None
    m: float | None
    driving_force: str
    delta_K_range: list[float] | None
    trust: Trust
    flags: list[str]

    _headline = ("C_mm", "m", "driving_force", "trust", "flags")


class Growth(Record):
    points: Table[GrowthPoint]
    paris: ParisLaw
    flags: list[str]

    _parts = {"points": GrowthPoint, "paris": ParisLaw}
    _headline = ("paris", "flags")

    def plot(self, ax: Any = None) -> Any:
        """Plots da/dN against the driving force, with the law. Returns Matplotlib's axes."""
        return _plots.growth_curve(self, ax)


class Cycles(Table[Cycle]):
    def plot(self, member: str = "crack_length_mm", ax: Any = None) -> Any:
        """Plots the crack's length, or another member, against cycles. Returns the axes."""
        return _plots.against_cycles(self, member, ax)


class Frames(Table[Frame]):
    def plot(self, cycle: int | None = None, ax: Any = None) -> Any:
        """Plots K_I against load, for each cycle or for one. Returns the axes."""
        return _plots.K_against_load(self, cycle, ax)


class Results:
    """`cycles`, `frames`, `machine_cycles` and `growth`; `analysis` has the settings in full.

    With several tips, `tip_growth` has each one's own curve, by its number.
    `probes` has what the setup's probes read, and `analysis.corrections` the corrections.

    A local analysis keeps its images and a temporary file for `field`, until it is closed (as by
    `with`) or collected. A pickled copy has all but the fields.
    """

    def __init__(self, read: Callable[[str], Any], fields: Callable[[Frame], Field],
                 probe: Callable[[Mapping[str, Any]], Any],
                 release: Callable[[], None] = lambda: None) -> None:
        self.analysis = Record(read("analysis"))
        self.cycles = Cycles(map(Cycle, read("cycles")))
        self.frames = Frames(map(Frame, read("frames")))
        self.machine_cycles = Table(map(MachineCycle, read("machine-cycles")))
        self.growth = Growth(read("growth"))
        numbers = {tip.number for cycle in self.cycles for tip in cycle.tips
                   if tip.number and tip.crack_length_mm is not None}
        self.tip_growth = {number: Growth(read(f"growth-tip-{number}"))
                           for number in sorted(numbers) if len(numbers) > 1}
        self.probes: Table[Probe] = Table()
        self._probe: Callable[[Mapping[str, Any]], Any] | None = probe
        self._fields: Callable[[Frame], Field] | None = fields
        self._release: Callable[[], None] | None = release

    def field(self, frame: str | SupportsIndex | Frame | None = None) -> Field:
        """The displacements of a frame, given by name or place; by default, at the last peak."""
        if self._fields is None:
            raise BadInput("These results were closed or copied, so they have no fields.")
        return self._fields(self._find(frame))

    def probe(self, probes: Sequence[Mapping[str, Any]] | Mapping[str, Any],
              **options: Any) -> Table[Probe]:
        """Reads free probes, such as [{"type": "extensometer", "from_px": ..., "to_px": ...}].

        `options` are the API's loop_cycles, max_cycles and drawn_in_cycle. Or give a whole order.
        """
        if self._probe is None:
            raise BadInput("These results were closed or copied, so they have no fields to probe.")
        order = probes if isinstance(probes, Mapping) else {"probes": probes}
        reply = self._probe(_setup.plain({**order, **options}, "order"))
        return Table(map(Probe, reply["readings"]))

    def _find(self, frame: str | SupportsIndex | Frame | None) -> Frame:
        if not self.frames or not self.cycles:
            raise BadInput("This analysis has measured no frames, so it has no fields.")
        if isinstance(frame, Frame):
            return frame
        name = str(self.cycles[-1].high_frame) if frame is None else frame
        if not isinstance(name, str):
            return self.frames[operator.index(name)]
        for found in self.frames:
            if found.name == name:
                return found
        raise BadInput(f"No frame is named {name!r}; the names run from {self.frames[0].name!r} "
                       f"to {self.frames[-1].name!r}.")

    def close(self) -> None:
        if self._release:
            self._release()
        self._fields = self._probe = self._release = None

    def __enter__(self) -> Results:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_fields": None, "_probe": None, "_release": None}

    def __repr__(self) -> str:
        return f"Results of {len(self.frames)} frames, with cycles\n{self.cycles!r}"
