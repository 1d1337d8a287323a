"""Given frames as the files and values that the service takes."""

from __future__ import annotations

import dataclasses
import io
import re
from pathlib import Path

import numpy as np

from . import _images
from ._frames import Content, GivenFrame, GivenFrames, Source, gather
from ._setup import read_file
from .errors import BadInput
from .field import LENGTHS, Field

IMAGE_ENDINGS = (".tif", ".tiff", ".png", ".jpg", ".jpeg", ".bmp", ".pgm", ".ppm", ".pnm")
FIELD_ENDINGS = (".csv", ".txt", ".dat", ".xlsx")
SECOND_MARK = re.compile(r"_1(?=\.[^.]*$|$)")
DECIMAL = r"-?\d+(?:[.,]\d+)?"
PLACEHOLDERS = {"cycle": r"\d+", **dict.fromkeys(
    ("load_N", "load_kN", "torque_N_m", "time_s", "stage_x_mm", "stage_y_mm"), DECIMAL)}


def frames_to_send(given: GivenFrames) -> list[GivenFrame]:
    frames = given.listed
    if given.folder:
        frames = [GivenFrame(path.name, path) for path in _chosen_files(given.folder, given)]
    if given.pattern is None:
        return frames
    return [dataclasses.replace(frame, values=_read_name(frame.name, given.pattern) | frame.values)
            for frame in frames]


def _chosen_files(folder: Path, given: GivenFrames) -> list[Path]:
    """Those that fit the glob; with none, the images, or else the tables."""
    others = {path.name for path in (given.log, given.crack_lengths, given.mask,
                                     *given.machine_records) if isinstance(path, Path)}
    files = sorted(path for path in folder.glob(given.glob or "*") if not path.is_dir()
                   and not path.name.startswith(".") and path.name not in others)
    for endings in (IMAGE_ENDINGS, FIELD_ENDINGS):
        if chosen := [path for path in files if given.glob or path.name.lower().endswith(endings)]:
            return chosen
    deeper = [path for path in folder.glob("*/*") if path.name.lower().endswith(IMAGE_ENDINGS)
              and not path.name.startswith(".")]
    if not given.glob and len({path.parent for path in deeper}) == 2:
        return sorted(deeper)
    raise BadInput(f"{folder} holds no " +
                   (f"file like {given.glob}" if given.glob else "images or fields"))


def may_be_pairs(frames: list[GivenFrame]) -> bool:
    return any(SECOND_MARK.search(frame.name) for frame in frames) or len(_folders(frames)) == 2


def by_camera(frames: list[GivenFrame]) -> list[GivenFrame]:
    """A folder's files, each under its frame's name: by two folders, or else by _0 and _1."""
    folders = _folders(frames)
    are_second = [_folders([frame]) == folders[1:] if len(folders) == 2 else
                  bool(SECOND_MARK.search(frame.name)) for frame in frames]
    firsts = {frame.name for frame, is_second in zip(frames, are_second) if not is_second}
    return [dataclasses.replace(frame, camera=1, values={}, name=frame.name if frame.name in firsts
                                else SECOND_MARK.sub("_0", frame.name)) if is_second else frame
            for frame, is_second in zip(frames, are_second)]


def poses_of(first: Source, second: Source | None) -> list[GivenFrame]:
    """A board's images, each with its camera, under its pose's name."""
    cameras = [frames_to_send(gather(images)) for images in (first, second) if images is not None]
    if len(cameras[0]) != len(cameras[-1]):
        raise BadInput(f"the cameras have {len(cameras[0])} and {len(cameras[1])} images; "
                       "give each pose one from both")
    if second is None and (len(_folders(cameras[0])) == 2 or
                           all(re.search(r"_[01](\.\w+)?$", pose.name) for pose in cameras[0])):
        return by_camera(cameras[0])
    return [dataclasses.replace(image, name=pose.name, camera=camera)
            for camera, images in enumerate(cameras) for pose, image in zip(cameras[0], images)]


def _folders(frames: list[GivenFrame]) -> list[Path]:
    return sorted({frame.content.parent for frame in frames if isinstance(frame.content, Path)})


def _read_name(name: str, pattern: str) -> dict[str, float]:
    keys = re.findall(r"\{(\w*)\}", pattern)
    if not keys or len(set(keys) & PLACEHOLDERS.keys()) < len(keys):
        raise BadInput("pattern must hold one or more of " +
                       ", ".join(f"{{{key}}}" for key in PLACEHOLDERS) + ", each once")
    tokens = {"*": ".*?", **{f"{{{key}}}": f"({PLACEHOLDERS[key]})" for key in keys}}
    found = re.search("".join(tokens.get(token, re.escape(token))
                              for token in re.findall(r"\{\w*\}|.", pattern)), name)
    if not found:
        raise BadInput(f"{name}: its name does not fit the pattern {pattern}")
    values: dict[str, float] = {}
    for key, text in zip(keys, found.groups()):
        number = int(text) if key == "cycle" else float(text.replace(",", "."))
        values.update({"load_N": 1000 * number} if key == "load_kN" else {key: number})
    return values


def file_of(content: Content) -> bytes:
    if isinstance(content, Path):
        return read_file(content)
    return _table(content) if isinstance(content, Field) else _images.tiff(content)


def _table(field: Field) -> bytes:
    """The `valid` column keeps a true zero from being read as a masked point."""
    numbers = field.numbers()
    columns = {f"{name}_{field.unit}" if name in LENGTHS else name: values
               for name, values in numbers.items()}
    columns["valid"] = np.ones_like(numbers["u"])
    text = io.BytesIO()
    np.savetxt(text, np.column_stack(list(columns.values())), fmt="%.9g", delimiter=",",
               header=",".join(columns), comments="")
    return text.getvalue()
