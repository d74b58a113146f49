"""Booleans on any number of solids. One call is much quicker than a chain of operators."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ._native import Assembly, Fragments, Sheet, Solid, combine
from ._options import Options

if TYPE_CHECKING:
    from typing_extensions import Unpack


def union(*solids: Solid, **options: Unpack[Options]) -> Solid:
    """What is inside any of them."""
    return combine("union", solids, **options)


def intersection(*solids: Solid, **options: Unpack[Options]) -> Solid:
    """What is inside all of them."""
    return combine("intersection", solids, **options)


def difference(*solids: Solid, **options: Unpack[Options]) -> Solid:
    """The first without all the others."""
    return combine("difference", solids, **options)


def xor(*solids: Solid, **options: Unpack[Options]) -> Solid:
    """What is inside an odd number of them."""
    return combine("xor", solids, **options)


def fragment(
    *parts: Solid | Assembly, sheets: Sequence[Sheet] = (), imprint: bool = False, **options: Unpack[Options]
) -> Fragments:
    """Every cell of the parts. Neighbours share the faces where they meet. See `Assembly.fragments`."""
    return Assembly(parts).fragments(sheets=sheets, imprint=imprint, **options)
