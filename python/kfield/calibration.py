"""Calibration in this process, through libkfield."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any, Mapping

from . import _library, _setup, _uploads, _warnings
from ._frames import FilePath, Source
from .records import Record


def calibrate(first: Source, second: Source | None = None, *, board: Mapping[str, Any],
              **members: Any) -> Record:
    """One camera or two, from images of a board, given as to `Client.calibrate`.

    The result's `cameras` are for `analyse`. Each of its flags is a warning.
    """
    settings = _setup.plain({"board": board, **members}, "calibration")
    with tempfile.TemporaryDirectory(prefix="kfield-") as scratch:
        folders = Path(scratch, "0"), Path(scratch, "1")
        for pose in _uploads.poses_of(first, second):
            file = folders[pose.camera] / pose.name
            file.parent.mkdir(exist_ok=True)
            if isinstance(pose.content, Path):
                file.symlink_to(pose.content.absolute())
            else:
                file.write_bytes(_uploads.file_of(pose.content))
        result = _library.calibrate(folders[0], folders[1] if folders[1].exists() else None,
                                    settings | {"glob": "*"})
    _warnings.pass_on(result)
    return Record(result)


def import_calibration(path: FilePath, *, mm_per_unit: float | None = None) -> Record:
    """The cameras in a file of Vic-3D, DICe or OpenCV."""
    settings = {} if mm_per_unit is None else {"mm_per_unit": float(mm_per_unit)}
    return Record(_library.calibrate(Path(path), None, settings))
