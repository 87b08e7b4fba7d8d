"""Scenes from files and from Python's data."""

import json
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from . import _native
from ._errors import InputError
from ._native import Scene
from ._values import simplify

SceneLike = Scene | Mapping[str, Any]


def read_scenes(
    source: str | os.PathLike[str] | bytes,
    *,
    pages: Iterable[int] = (),
    region: Sequence[float] | None = None,
    errors: Literal["raise", "warn"] = "raise",
) -> list[Scene]:
    """The scenes of a file, given by its path or its bytes: the displayed formulas of a PDF, or what is in JSON, JSON
    lines, InkML, SVG, draw.io or Excalidraw.

    `pages` of a PDF are counted from 1, and `region` is the left, top, right and bottom of a part of each, in points.
    With `errors="warn"`, a scene or a page that cannot be read is a warning, and the others are still read.
    """
    pages = list(pages)
    if errors not in ("raise", "warn"):
        raise ValueError(f"`errors` is 'raise' or 'warn', and not {errors!r}")
    if any(page < 1 for page in pages):
        raise ValueError("pages are counted from 1")
    name, content = ("scene", source) if isinstance(source, bytes) else (os.fspath(source), Path(source).read_bytes())
    scenes, faults = _native.read_scenes(content, name, pages, region)
    if faults and errors == "raise":
        hint = 'with `errors="warn"` the rest is read' if scenes else None
        raise InputError(faults[0], hint=hint, others=[InputError(fault) for fault in faults[1:100]])
    for fault in faults:
        warnings.warn(fault, stacklevel=2)
    return scenes


def as_scene(scene: SceneLike) -> Scene:
    if isinstance(scene, Scene):
        return scene
    if not isinstance(scene, Mapping):
        raise TypeError(f"a scene is a dict, or one of those that `read_scenes` gives, and no {type(scene).__name__}")
    try:
        text = json.dumps(scene, default=simplify, allow_nan=False)
    except (TypeError, ValueError, RecursionError) as fault:
        raise InputError(f"the scene is not plain data: {fault}") from None
    scenes, faults = _native.read_scenes(text.encode(), "scene", [], None)
    if faults:
        raise InputError(faults[0].removeprefix("scene, line 1: "))
    return scenes[0]
