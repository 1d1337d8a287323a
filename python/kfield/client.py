"""A client of the kfield service. It needs neither libkfield nor any HTTP package."""

from __future__ import annotations

import math
import os
import time
from typing import Any, Callable, Iterator, Mapping, Sequence, Union
from urllib.parse import quote, unquote

from numpy.typing import ArrayLike

from . import _setup, _uploads, _warnings
from ._frames import Content, FilePath, GivenFrame, GivenFrames, Source, column_maps, gather
from ._transport import Transport
from .errors import BadInput, ServiceError
from .field import Field
from .records import Record, Table
from .results import Cycle, Cycles, Frame, Growth, Results

Identified = Union[str, Mapping[str, Any]]  # an id, or the record that has it
Progress = Callable[[float], object]
SERVED_KEYS = {"number", "token_name", "created_at", "withdrawal"}  # of a correction
FRAME_KEYWORDS = ("second",
                  "loads", "cycles", "times_s", "log", "column_map", "pattern", "glob", "mask",
                  "crack_lengths", "machine_record", "machine_map")


def _quoted(name: str) -> str:
    return quote(os.fsencode(name), safe="")


def _path(kind: str, thing: Identified) -> str:
    return f"/v1/{kind}/{_quoted(thing if isinstance(thing, str) else thing['id'])}"


class Client:
    """`url` and `token` default to KFIELD_URL and KFIELD_TOKEN.

    A request that fails on the way, or that the service asks to have again (429, 503), is repeated
    for up to `patience_s`, and takes effect once. `timeout_s` bounds the silence in one attempt.
    `ca_file` holds the certificate of a lab's own authority. Threads may share a client.
    """

    def __init__(self, url: str | None = None, token: str | None = None, *,
                 patience_s: float = 60, timeout_s: float = 120,
                 ca_file: FilePath | None = None) -> None:
        url, token = url or os.environ.get("KFIELD_URL"), token or os.environ.get("KFIELD_TOKEN")
        if not url or not token:
            raise BadInput("give url and token, or set KFIELD_URL and KFIELD_TOKEN")
        self._transport = Transport(url.strip(), token.strip(), patience_s, timeout_s,
                                    None if ca_file is None else os.fspath(ca_file))

    def __repr__(self) -> str:
        return f"Client({self._transport.url!r})"

    def request(self, method: str, path: str, body: Any = None, /, **query: Any) -> Any:
        """Calls any route. `body` is JSON or bytes, and the answer a Record, bytes or None."""
        reply = self._transport.send(method.upper(), path, body, query)
        return Record(reply) if isinstance(reply, dict) else reply

    def _object(self, method: str, path: str, body: Any = None, /, **query: Any) -> dict[str, Any]:
        reply = self._transport.send(method, path, body, query)
        if not isinstance(reply, dict):
            raise ServiceError(f"{self._transport.url}{path} did not answer with a JSON object; "
                               "is that a kfield service?")
        return reply

    def _create(self, path: str, body: Mapping[str, Any], /, **query: Any) -> Record:
        body = dict(body)
        if file := body.pop("calibration_file", None):
            body["calibration_id"] = self.import_calibration(file).id
        made = Record(self._object("POST", path, body, **query))
        _warnings.pass_on(made)
        return made

    def items(self, path: str, /, **query: Any) -> Iterator[Record]:
        """The items of any list, fetched page by page as they are needed."""
        page, followed = self._object("GET", path, **query), set()
        if "items" not in page:
            raise BadInput(f"{path} is not a list; read it with request")
        while True:
            yield from map(Record, page["items"])
            link = page.get("next")
            if not link:
                return
            if link in followed:
                raise ServiceError(f"The pages of {path} lead in a circle.")
            followed.add(link)
            page = self._object("GET", link)

    def specimens(self, **filters: Any) -> Table[Record]:
        """Those that fit the API's filters, such as `q` or `external_id`."""
        return Table(self.items("/v1/specimens", **filters))

    def cycles(self, specimen: Identified) -> Cycles:
        """The reported cycles of all a specimen's sequences."""
        return Cycles(map(Cycle, self.items(_path("specimens", specimen) + "/cycles")))

    def growth(self, specimen: Identified, **settings: Any) -> Growth:
        """One curve from all a specimen's sequences."""
        return Growth(self._object("GET", _path("specimens", specimen) + "/growth", **settings))

    def create_specimen(self, name: str, **members: Any) -> Record:
        return self._create("/v1/specimens", {"name": name, **members})

    def create_sequence(self, specimen: Identified, **members: Any) -> Record:
        return self._create(_path("specimens", specimen) + "/sequences", members)

    def import_calibration(self, file: FilePath, *, mm_per_unit: float | None = None) -> Record:
        """From Vic-3D's, DICe's, OpenCV's or kfield's file. A sequence takes the record's id."""
        return Record(self._object("POST", "/v1/calibrations/import", _setup.read_file(file),
                                   name=os.path.basename(file), mm_per_unit=mm_per_unit))

    def calibrate(self, first: Source, second: Source | None = None, *, board: Mapping[str, Any],
                  progress: Progress | None = None, **members: Any) -> Record:
        """One camera or two, from each one's images of a board: a folder or a list, pose by pose.

        `board` and `members`, such as `name` or `scale_image`, are the API's.
        """
        poses = _uploads.poses_of(first, second)
        body = _setup.plain({"board": board, **members}, "calibration")
        path = _path("calibrations", self._object("POST", "/v1/calibrations", body))
        for pose in poses:
            self._put(f"{path}/images/{_quoted(pose.name)}", pose.content, {"camera": pose.camera})
        self._object("POST", f"{path}/solve")
        return self.wait(path, progress=progress)

    def upload(self, sequence: Identified, frames: Source, *, loads: ArrayLike | None = None,
               cycles: ArrayLike | None = None, progress: Progress | None = None,
               **reading: Any) -> Table[Record]:
        """Sends frames, given as to `kfield.analyse`. Sending the same again changes nothing.

        To add arrays over several calls, name them: `{"frame_7": array}`.
        """
        given = gather(frames, loads=loads, cycles=cycles, **reading)
        return self._send(sequence, given, _uploads.frames_to_send(given), progress)

    def _send(self, sequence: Identified, given: GivenFrames, frames: list[GivenFrame],
              progress: Progress | None) -> Table[Record]:
        path, maps = _path("sequences", sequence), column_maps(given)
        stored: Table[Record] = Table()
        if given.folder and _uploads.may_be_pairs(frames) and len(
                self._object("GET", path).get("cameras") or []) > 1:
            frames = _uploads.by_camera(frames)
        for frame in frames:
            place, camera = f"{path}/frames/{_quoted(frame.name)}", {"camera": 1}
            if frame.second is not None:
                self._put(place, frame.second, camera)
            stored.append(self._put(place, frame.content,
                                    camera if frame.camera else frame.values | maps["frames"]))
            if progress:
                progress(len(stored) / len(frames))
        if given.log:  # after the frames, so that the service can say if it matches none
            self._put(f"{path}/logs/{_quoted(given.log.name)}", given.log, maps["log"])
        if given.crack_lengths:
            self._put(f"{path}/crack-lengths", given.crack_lengths, maps["crack_lengths"])
        for record in given.machine_records:
            self._put(f"{path}/machine-records/{_quoted(record.name)}", record, given.machine_map)
        if given.mask is not None:
            self._put(f"{path}/mask", given.mask, {})
        return stored

    def _put(self, path: str, content: Content, query: Mapping[str, Any]) -> Record:
        try:
            reply = self._object("PUT", path, _uploads.file_of(content), **query)
        except ServiceError as error:
            name = unquote(path.rpartition("/")[2])
            raise type(error)(f"{name}: {error}", error.status) from None
        _warnings.pass_on(reply)
        return Record(reply)

    def correct(self, sequence: Identified, kind: str, reason: str, **members: Any) -> Record:
        """Corrects a "tip" or "path", or leaves out a "frame", "cycle" or "rate".

        Such as `correct(sequence, "tip", "It followed a scratch.", cycle=500, tip_px=[612, 498])`.
        """
        body = _setup.plain({"kind": kind, "reason": reason, **members}, "correction")
        return self._create(_path("sequences", sequence) + "/corrections", body)

    def corrections(self, sequence: Identified) -> Table[Record]:
        """All of a sequence's, and so those that have a `withdrawal` too."""
        return Table(self.items(_path("sequences", sequence) + "/corrections"))

    def withdraw(self, sequence: Identified, number: int, reason: str) -> Record:
        path = f"{_path('sequences', sequence)}/corrections/{number:d}/withdraw"
        return self._create(path, {"reason": reason})

    def start(self, sequence: Identified, *, preset: str | None = None, **settings: Any) -> Record:
        """Starts an analysis with the API's settings, and returns at once."""
        return self._create(_path("sequences", sequence) + "/analyses", settings, preset=preset)

    def wait(self, analysis: Identified, *, timeout_s: float = math.inf,
             progress: Progress | None = None) -> Record:
        """Waits until an analysis is done, or the simulation or study at a path "/v1/...".

        Raises ServiceError if it fails or is cancelled, and TimeoutError if it is still running.
        """
        is_path = isinstance(analysis, str) and analysis.startswith("/")
        path = str(analysis) if is_path else _path("analyses", analysis)
        deadline = time.monotonic() + timeout_s
        poll_s = min(0.5 if progress else 20, self._transport.timeout_s / 2)
        while True:
            wait_s = round(min(poll_s, max(deadline - time.monotonic(), 0)), 3)
            state = Record(self._object("GET", path, wait_s=wait_s))
            if progress and state.get("progress") is not None:
                progress(state.progress)
            if state.status == "done":
                return state
            if state.status not in ("queued", "running"):
                raise ServiceError(f"{path} ended as {state.status}. {state.get('error') or ''}")
            if time.monotonic() >= deadline:
                raise TimeoutError(f"{path} is still {state.status} after {timeout_s:g} s.")

    def results(self, analysis: Identified, *, field_extras: Sequence[str] = ()) -> Results:
        """An analysis's results once it is done; of a live one, as they stand.

        `field_extras` adds columns to its fields: any of "strain", "fit" and "misfit".
        """
        path = _path("analyses", analysis)
        state = self._object("GET", path)
        if not (state["live"] and state["status"] in ("queued", "running")):
            state = self.wait(path)
        extras = field_extras if isinstance(field_extras, str) else ",".join(field_extras)

        def read(part: str) -> Any:
            if part.startswith("growth"):
                tip = part.partition("-tip-")[2]
                return self._object("GET", f"{path}/growth", tip=tip or None)
            return state if part == "analysis" else self.items(f"{path}/{part}")

        def field(frame: Frame) -> Field:
            columns = self._object("GET", f"{path}/frames/{_quoted(frame.name)}/field",
                                   **{"with": extras or None})
            cycle = self._object("GET", f"{path}/cycles/{frame.cycle}")
            return Field.from_json(columns, _window_px(state["settings"]["dic"], cycle))

        def probe(order: Mapping[str, Any]) -> Record:
            task = self._create(f"{path}/probe-readings", order)
            return self.wait(_path("probe-readings", task))

        return Results(read, field, probe)

    def analyse(self, frames: Source, *, progress: Progress | None = None,
                **keywords: Any) -> Results:
        """`kfield.analyse` on the service, which keeps the test as a new specimen.

        `name` and `external_id` label it. The first half of `progress` is the upload.
        """
        given = gather(frames, **{key: keywords.pop(key) for key in FRAME_KEYWORDS
                                  if key in keywords})
        setup, to_send = _setup.build(keywords), _uploads.frames_to_send(given)
        name = given.folder.resolve().name if given.folder else time.strftime("%Y-%m-%d %H:%M:%S")
        specimen = self.create_specimen(**{"name": name, **setup["specimen"]})
        sequence = self._create(_path("specimens", specimen) + "/sequences", setup["sequence"])
        self._send(sequence, given, to_send, _half(progress, 0))
        for correction in setup.get("corrections") or []:
            if not correction.get("withdrawal"):
                self._create(_path("sequences", sequence) + "/corrections",
                             {key: correction[key] for key in correction.keys() - SERVED_KEYS})
        analysis = self.start(sequence, **(setup["settings"] | {"live": False}))
        self.wait(analysis, progress=_half(progress, 0.5))
        results = self.results(analysis)
        if setup.get("probes"):
            results.probes = results.probe(setup["probes"])
        return results


def _half(progress: Progress | None, start: float) -> Progress | None:
    if progress is None:
        return None
    report = progress
    return lambda share: report(start + share / 2)


def _window_px(dic: Mapping[str, Any], cycle: Mapping[str, Any]) -> float:
    """An affine subset reports its mean displacement; other methods, that at the point."""
    averages = dic.get("method") == "subset" and dic.get("shape") == "affine"
    return (cycle.get("subset_px") or 0) if averages else 0
