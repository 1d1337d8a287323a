"""kfield.h through ctypes, which releases the GIL for each call."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import itertools
import json
import os
import re
import tempfile
import threading
import weakref
from ctypes import POINTER, c_bool, c_char, c_char_p, c_double, c_float, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any, Callable, Mapping

import numpy as np

from . import _images
from .errors import BadInput, Error, LibraryUnavailable
from .field import Field, Floats

KFIELD_BAD_INPUT = 1
FIELD_ARRAYS = ("x", "y", "u", "v", "sigma", "zncc")
REPORT_EVERY_S = 0.1


class CError(ctypes.Structure):
    _fields_ = [("kind", c_int), ("message", c_char * 512)]


class CImage(ctypes.Structure):
    _fields_ = [("width", c_int), ("height", c_int), ("full_scale", c_float),
                ("pixels", POINTER(c_float))]


class CField(ctypes.Structure):
    _fields_ = [("count", c_size_t), ("in_mm", c_bool), ("columns", c_int), ("rows", c_int),
                ("window", c_double), *((name, POINTER(c_float)) for name in FIELD_ARRAYS),
                ("status", POINTER(ctypes.c_uint8))]


class CColumns(ctypes.Structure):
    _fields_ = [("column_count", c_size_t), ("point_count", c_size_t),
                ("names", POINTER(c_char_p)), ("values", POINTER(c_float))]


CProgress = ctypes.CFUNCTYPE(c_bool, c_void_p, c_double)
SIGNATURES: dict[str, tuple[Any, ...]] = {  # the result, then the arguments
    "open": (c_void_p, c_char_p, POINTER(CError)),
    "close": (None, c_void_p),
    "add_files": (c_bool, c_void_p, c_char_p, c_char_p, POINTER(CError)),
    "add_image": (c_bool, c_void_p, c_char_p, POINTER(CImage), c_char_p, POINTER(CError)),
    "add_field": (c_bool, c_void_p, c_char_p, POINTER(CField), c_char_p, POINTER(CError)),
    "run": (c_bool, c_void_p, c_int, CProgress, c_void_p, POINTER(CError)),
    "results": (c_void_p, c_void_p, c_char_p, POINTER(CError)),
    "probe": (c_void_p, c_void_p, c_char_p, POINTER(CError)),
    "frame_field": (POINTER(CField), c_void_p, c_char_p, POINTER(CError)),
    "frame_columns": (POINTER(CColumns), c_void_p, c_char_p, POINTER(CError)),
    "calibrate": (c_void_p, c_char_p, c_char_p, c_char_p, POINTER(CError)),
    "status_name": (c_char_p, c_int),
    "free": (None, c_void_p),
}


@functools.cache
def load() -> ctypes.CDLL:
    """The library that KFIELD_LIBRARY names, else the one that came with the package."""
    path = os.environ.get("KFIELD_LIBRARY") or str(Path(__file__).with_name("libkfield.so"))
    try:
        library = ctypes.CDLL(path)
        for name, (result, *arguments) in SIGNATURES.items():
            function = getattr(library, f"kfield_{name}")
            function.restype, function.argtypes = result, arguments
    except (OSError, AttributeError) as error:
        raise LibraryUnavailable(f"Local analysis needs libkfield, which cannot be loaded: {error}."
                                 f" {_remedy(path, str(error))} kfield.Client works without it."
                                 ) from None
    return library


def _remedy(path: str, complaint: str) -> str:
    if os.path.exists(path) and re.match(r"lib[^/ ]+: cannot open", complaint):
        return (f"Install the system's package of that library; `ldd {path}` lists all that are "
                "missing, and `apt-file search` finds their packages on Debian.")
    return ("Install the package again from its source on this machine, or set KFIELD_LIBRARY to "
            "the path of a libkfield.so.")


def _call(name: str, *arguments: Any) -> Any:
    error = CError()
    result = getattr(load(), f"kfield_{name}")(*arguments, error)
    if not result:
        kind = BadInput if error.kind == KFIELD_BAD_INPUT else Error
        raise kind(error.message.decode(errors="replace"))
    return result


def _json(members: Mapping[str, Any]) -> bytes:
    return json.dumps(members, default=os.fspath).encode()


def _parsed(text: int) -> Any:
    try:
        return json.loads(ctypes.string_at(text))
    finally:
        load().kfield_free(text)


def calibrate(path: Path, second: Path | None, settings: Mapping[str, Any]) -> Any:
    return _parsed(_call("calibrate", os.fsencode(path), second and os.fsencode(second),
                         _json(settings)))


def _pointer(array: Floats) -> Any:
    return array.ctypes.data_as(POINTER(c_float))


@functools.cache
def _status_names() -> list[str]:
    names = map(load().kfield_status_name, itertools.count())
    return [name.decode() for name in itertools.takewhile(bool, names)]


def _close(handle: int, borrowed: list[Floats], held: contextlib.ExitStack) -> None:
    load().kfield_close(handle)
    borrowed.clear()
    held.close()


class Test:
    """A kfield_test, closed when it is collected. Its lock keeps it to one thread at a time."""

    def __init__(self, setup: Mapping[str, Any]) -> None:
        self._lock = threading.Lock()
        self._borrowed: list[Floats] = []  # pixels that the library reads until it is closed
        self._held = contextlib.ExitStack()
        self._handle = _call("open", _json(setup))
        self._closer = weakref.finalize(self, _close, self._handle, self._borrowed, self._held)
        self._closer.atexit = False  # a daemon thread may still be running it

    def close(self) -> None:
        with self._lock:
            self._closer()

    def _use(self, name: str, *arguments: Any) -> Any:
        with self._lock:
            if not self._closer.alive:
                raise BadInput("the test is closed")
            return _call(name, self._handle, *arguments)

    @functools.cached_property
    def scratch(self) -> Path:
        """A folder that lasts as long as the test."""
        return Path(self._held.enter_context(tempfile.TemporaryDirectory(prefix="kfield-")))

    def add_files(self, path: Path | None, options: Mapping[str, Any]) -> None:
        self._use("add_files", path and os.fsencode(path), _json(options))

    def add_image(self, name: str, levels: _images.Grey, values: Mapping[str, Any]) -> None:
        pixels = np.ascontiguousarray(levels, dtype=np.float32)
        self._borrowed.append(pixels)
        height, width = pixels.shape
        image = CImage(width, height, _images.full_scale(levels), _pointer(pixels))
        self._use("add_image", os.fsencode(name), image, _json(values))

    def add_field(self, name: str, field: Field, values: Mapping[str, Any]) -> None:
        """As scattered points: a shape does not prove a grid, and the library finds one."""
        arrays = field.numbers()
        given = CField(count=arrays["u"].size, in_mm=field.unit == "mm", window=field.window,
                       **{key: _pointer(array) for key, array in arrays.items()})
        self._use("add_field", os.fsencode(name), given, _json(values))

    def run(self, threads: int, progress: Callable[[float], object] | None) -> None:
        """Runs on a thread of its own, since an exception cannot cross a ctypes callback.

        This thread waits in Python, where Ctrl-C or an exception from `progress` stops the run.
        """
        shares, failures = [0.0], []
        stop, ended = threading.Event(), threading.Event()

        def note(_: object, share: float) -> bool:
            shares[0] = share
            return not stop.is_set()

        def work() -> None:
            try:
                self._use("run", threads, CProgress(note), None)
            except Exception as failure:
                failures.append(failure)
            finally:
                ended.set()

        try:
            threading.Thread(target=work, name="kfield").start()
            while not ended.wait(REPORT_EVERY_S):
                if progress:
                    progress(shares[0])
        finally:
            stop.set()
        if failures:
            raise failures.pop()
        if progress:
            progress(1.0)

    def results(self, part: str) -> Any:
        return _parsed(self._use("results", os.fsencode(part)))

    def probe(self, order: Mapping[str, Any]) -> Any:
        return _parsed(self._use("probe", json.dumps(order).encode()))

    def stereo_field(self, name: str) -> Field:
        field, block = self.field(name), self._use("frame_columns", os.fsencode(name))
        try:
            found, plain = block.contents, field.columns
            values = np.ctypeslib.as_array(found.values, (found.column_count, *field.u.shape))
            names = (found.names[k].decode() for k in range(found.column_count))
            field.extra = {key: column.copy() for key, column in zip(names, values)
                           if key not in plain}
            return field
        finally:
            load().kfield_free(block)

    def field(self, name: str) -> Field:
        block = self._use("frame_field", os.fsencode(name))
        try:
            found = block.contents
            shape = (found.rows, found.columns) if found.columns else (found.count,)
            views = {key: np.ctypeslib.as_array(getattr(found, key), shape)
                     for key in (*FIELD_ARRAYS, "status")}
            views["status"] = np.array(_status_names())[views["status"]]
            return Field(**views, unit="mm" if found.in_mm else "px", window=found.window)
        finally:
            load().kfield_free(block)
