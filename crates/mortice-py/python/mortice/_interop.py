"""To and from CadQuery and build123d, through `.brep` in memory. Each is imported only when it is used."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

import numpy as np

from ._native import Assembly, Solid, from_bytes, union
from ._options import Options, lists_options
from .errors import ArgumentError

if TYPE_CHECKING:
    from typing_extensions import Unpack

_Rgba = tuple[float, ...]


class _Node(NamedTuple):
    """A part or a group of either library, in the coordinates of the whole."""

    name: str
    colour: _Rgba | None
    shape: Any = None
    members: tuple[_Node, ...] = ()


@overload
def from_cadquery(shape: Any, *, keep_parts: Literal[False] = False, **options: Unpack[Options]) -> Solid: ...
@overload
def from_cadquery(shape: Any, *, keep_parts: Literal[True], **options: Unpack[Options]) -> Assembly: ...
@lists_options
def from_cadquery(shape: Any, *, keep_parts: bool = False, **options: Unpack[Options]) -> Solid | Assembly:
    """The union of the solids of a CadQuery `Shape`, `Workplane`, `Assembly` or list, with names and colours.

    A workplane with no solid on its stack stands for the solid that it works on. With `keep_parts`, the result is an
    `Assembly` whose parts stay apart.
    """
    from OCP.TopLoc import TopLoc_Location

    return _converted(_cadquery_node(shape, TopLoc_Location()), keep_parts, options)


@overload
def from_build123d(shape: Any, *, keep_parts: Literal[False] = False, **options: Unpack[Options]) -> Solid: ...
@overload
def from_build123d(shape: Any, *, keep_parts: Literal[True], **options: Unpack[Options]) -> Assembly: ...
@lists_options
def from_build123d(shape: Any, *, keep_parts: bool = False, **options: Unpack[Options]) -> Solid | Assembly:
    """The union of the solids of a build123d shape, `BuildPart` or list, with labels and colours.

    With `keep_parts`, the result is an `Assembly` in which the children of compounds stay apart.
    """
    from OCP.TopLoc import TopLoc_Location

    return _converted(_build123d_node(shape, TopLoc_Location()), keep_parts, options)


def to_cadquery(solid: Solid | Assembly) -> Any:
    """A B-rep as a CadQuery `Shape` with its name for a label, or an assembly as a CadQuery `Assembly`."""
    import cadquery

    if isinstance(solid, Solid):
        shape = cadquery.Compound.makeCompound([]) if solid.is_empty else cadquery.Shape.cast(_shape_of(solid))
        shape.label = solid.name or ""
        return shape

    def converted(node: _Node, name: str) -> Any:
        shape = None if node.shape is None else cadquery.Shape.cast(node.shape)
        whole = cadquery.Assembly(shape, name=name, color=node.colour and cadquery.Color(*node.colour))
        seen: Counter[str] = Counter()
        for member in node.members:
            # CadQuery wants the members of a group to have different names.
            seen[own := member.name or "part"] += 1
            whole.add(converted(member, own if seen[own] == 1 else f"{own}[{seen[own]}]"))
        return whole

    return converted(_node_of(solid), solid.name or "")


def to_build123d(solid: Solid | Assembly) -> Any:
    """A B-rep as a build123d `Part`, or an assembly as a `Compound` with children. Both keep names and colours.

    If the solids of a B-rep differ in those, they become the children of the part.
    """
    import build123d

    def converted(node: _Node, group: Callable[..., Any]) -> Any:
        if node.members:
            shape = group(children=[converted(member, group) for member in node.members])
        else:
            shape = build123d.Part(None if node.shape is None else build123d.Compound.cast(node.shape).solids())
        shape.label, shape.color = node.name, node.colour and build123d.Color(*node.colour)
        return shape

    return converted(_node_of(solid), build123d.Part if isinstance(solid, Solid) else build123d.Compound)


def _cadquery_node(given: Any, place: Any) -> _Node:
    import cadquery

    if isinstance(given, cadquery.Assembly):
        place = place * given.loc.wrapped
        own = () if given.obj is None else (_cadquery_node(given.obj, place)._replace(name=given.name),)
        members = (*own, *(_cadquery_node(child, place) for child in given.children))
        node = own[0] if own and not given.children else _Node(given.name, None, members=members)
        return node._replace(colour=given.color.toTuple() if given.color else None)
    if isinstance(given, cadquery.Workplane):
        on_stack = [item for item in given.vals() if isinstance(item, cadquery.Shape) and item.Solids()]
        try:
            given = on_stack or given.findSolid()
        except ValueError:
            given = [item for item in given.vals() if isinstance(item, cadquery.Shape)]
    if isinstance(given, cadquery.Shape):
        return _Node(given.label, None, given.wrapped.Moved(place))
    return _group(given, lambda member: _cadquery_node(member, place), "a CadQuery shape, workplane or assembly")


def _build123d_node(given: Any, place: Any) -> _Node:
    import build123d

    if isinstance(given, build123d.BuildPart):
        given = [] if given.part is None else given.part
    if not isinstance(given, build123d.Shape):
        return _group(given, lambda member: _build123d_node(member, place), "a build123d shape or a BuildPart")
    # An empty shape asserts, if it is asked for what it wraps.
    shape = vars(given).get("_wrapped", vars(given).get("wrapped"))
    node = _Node(given.label or "", None if given.color is None else tuple(given.color))
    if shape is None:
        return node
    members = tuple(_build123d_node(child, place * shape.Location()) for child in given.children)
    return node._replace(members=members) if members else node._replace(shape=shape.Moved(place))


def _group(given: Any, node_of: Callable[[Any], _Node], wanted: str) -> _Node:
    if not isinstance(given, Iterable) or isinstance(given, str | bytes) or hasattr(given, "wrapped"):
        raise ArgumentError(f"expected {wanted}, or a list of them, not {type(given).__name__}")
    members = tuple(map(node_of, given))
    return members[0] if len(members) == 1 else _Node("", None, members=members)


def _converted(whole: _Node, keep_parts: bool, options: Options) -> Solid | Assembly:
    from OCP.TopAbs import TopAbs_SOLID

    from ._opencascade.shapes import explored, to_text

    def is_solid(node: _Node) -> bool:
        return any(map(is_solid, node.members)) if node.shape is None else any(explored(node.shape, TopAbs_SOLID))

    def members(node: _Node) -> list[_Node]:
        """If nothing is solid, the reader gets to say so."""
        return [member for member in node.members if is_solid(member) or not is_solid(whole)]

    def solid(node: _Node, name: str, colour: _Rgba | None) -> Solid:
        name, colour = node.name or name, node.colour or colour
        if node.shape is None:
            return union(*(solid(member, name, colour) for member in members(node)), **options)
        read = from_bytes(to_text(node.shape), "brep", **options)
        named = read.with_name(name) if name else read
        return named.with_colour(colour) if colour else named

    def assembly(node: _Node) -> Assembly:
        content = list(map(assembly, members(node))) if node.shape is None else solid(node, "", None)
        return Assembly(content, node.name, node.colour)

    return assembly(whole) if keep_parts else solid(whole, "", None)


def _node_of(given: Solid | Assembly, place: Any = None) -> _Node:
    if isinstance(given, Assembly):
        if not given.members and (parts := given.parts):
            solid = parts[0].solid if place is None else parts[0].solid.transformed(place)
            return _Node(given.name or "", given.colour or solid.colour, None if solid.is_empty else _shape_of(solid))
        place = given.placement if place is None else np.matmul(place, given.placement)
        return _Node(given.name or "", given.colour, members=tuple(_node_of(own, place) for own in given.members))
    if not isinstance(given, Solid):
        raise ArgumentError(f"expected a Solid or an Assembly of mortice, not {type(given).__name__}")
    whole = _Node(given.name or "", given.colour, None if given.is_empty else _shape_of(given))
    pieces = given.components() if whole.shape is not None and not (whole.name and whole.colour) else []
    if len({(piece.name, piece.colour) for piece in pieces}) > 1:
        return whole._replace(shape=None, members=tuple(map(_node_of, pieces)))
    return whole


def _shape_of(solid: Solid) -> Any:
    from ._opencascade.shapes import from_text

    return from_text(solid.to_bytes("brep"))
