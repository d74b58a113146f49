"""The keyword arguments that every long call takes."""

from typing import Literal, TypedDict


class Options(TypedDict, total=False):
    deflection: float | None
    """The largest distance between a surface and its tessellation."""
    tolerance: float | None
    """The distance under which two B-rep entities are one."""
    engine: Literal["auto", "exact", "fast"]
    """For meshes. "fast" trusts that no operand intersects itself."""
    fill_holes: bool
    """Span the holes of an open mesh, instead of refusing it."""
    timeout: float | None
    """Raise `TimedOutError` after this many seconds."""
