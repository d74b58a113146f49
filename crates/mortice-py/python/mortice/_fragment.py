"""The cells of any number of parts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from ._native import Assembly, Fragments, Sheet, Solid
from ._options import Options, lists_options

if TYPE_CHECKING:
    from typing_extensions import Unpack


@lists_options
def fragment(
    *parts: Solid | Assembly | Iterable[Solid | Assembly],
    sheets: Sequence[Sheet] = (),
    imprint: bool = False,
    **options: Unpack[Options],
) -> Fragments:
    """Every cell of the parts, which are given one by one or in lists. See `Assembly.fragments`."""
    members = [member for part in parts for member in _items(part)]
    for place, member in enumerate(members, 1):
        if not isinstance(member, Solid | Assembly):
            raise TypeError(f"part {place} must be a Solid or an Assembly, not {type(member).__name__}")
    return Assembly(members).fragments(sheets=sheets, imprint=imprint, **options)


def _items(given: Any) -> Iterable[Any]:
    return given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
