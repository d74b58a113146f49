"""The keyword arguments that every long call takes."""

import textwrap
from collections.abc import Callable
from typing import Literal, TypedDict, TypeVar

from ._native import OPTIONS_HELP

_Function = TypeVar("_Function", bound=Callable[..., object])


class Options(TypedDict, total=False):
    deflection: float | None
    """The largest distance between a surface and its tessellation."""
    angular_deflection: float | None
    """The angle, in radians, by which a curve or face may turn along one edge of its tessellation."""
    tolerance: float | None
    """The distance under which two B-rep entities are one."""
    engine: Literal["auto", "exact", "fast"]
    """For meshes. "fast" trusts that no operand intersects itself."""
    fill_holes: bool
    """Span the holes of an open mesh, instead of refusing it."""
    ignore_attributes: bool
    """Leave out the colours, materials and other attributes of meshes."""
    facets: Literal["auto", "all", "none"] | int
    """Which curves of an OpenSCAD model keep their facets. A number keeps those whose `$fn` is from 3 to it."""
    target: str | None
    """The extension that an OpenSCAD model is read for. With a mesh format, it is the mesh that OpenSCAD makes."""
    threads: int | None
    """How many to use. The default is this call's share of the cores, or one in a Dask task."""
    timeout: float | None
    """Raise `TimedOutError` after this many seconds."""


Options.__doc__ = f"The keyword arguments that every long call takes.\n{OPTIONS_HELP}"


def lists_options(function: _Function) -> _Function:
    """Adds the options to its docstring."""
    summary, _, rest = (function.__doc__ or "").partition("\n")
    function.__doc__ = f"{summary}\n{textwrap.dedent(rest)}".rstrip() + f"\n{OPTIONS_HELP}"
    return function
