"""Booleans of OpenCASCADE's solids by our kernel. Each face is converted once, and what is untouched stays as it is."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from OCP import TopAbs
from OCP.BRepTools import BRepTools_History
from OCP.TopExp import TopExp

from .._native import Lineage, Mirror
from ..errors import OperationError
from .build import build
from .plan import Handle, Shells
from .shapes import Shape, ShapeMap, children, compound, to_text

_LEAST_CAPACITY = 50_000
"""So many coedges are remembered before all are let go: some tens of megabytes, with the shapes that they keep alive."""

_CAPACITY_IN_OPERATIONS = 20
"""Or so many times what one operation has added, so that reading a large part again stays a small share of the work."""

_IS_REVERSED = {int(TopAbs.TopAbs_FORWARD): False, int(TopAbs.TopAbs_REVERSED): True}


@dataclass
class Outcome:
    shape: Shape
    """A compound of solids."""
    _shapes: ShapeMap
    _lineage: Lineage

    @cached_property
    def history(self) -> Any:
        history, shape_of = BRepTools_History(), self._shapes.FindKey
        modified, generated, removed = self._lineage.trace()
        for before, after in modified:
            history.AddModified(shape_of(before), shape_of(after))
        for before, after in generated:
            history.AddGenerated(shape_of(before), shape_of(after))
        for before in removed:
            history.Remove(shape_of(before))
        return history


class Bridge:
    """It serves one thread at a time. After any error but an `OperationError`, it must `forget`."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._shapes, self._mirror, self._capacity = ShapeMap(), Mirror(), _LEAST_CAPACITY

    def combine(self, operation: str, arguments: list[Shape], tools: list[Shape], fuzzy: float, merge: bool) -> Outcome:
        """An `OperationError` says why the operation has to be left to OpenCASCADE."""
        if self._mirror.weight + self._shapes.Extent() // 4 > self._capacity:
            self.forget()
        weight, handles = self._mirror.weight, self._known([*arguments, *tools])
        sides = handles[: len(arguments)], handles[len(arguments) :]
        plan, lineage = self._mirror.combine(operation, *sides, self._shapes.Extent() + 1, fuzzy, merge)
        self._capacity = max(self._capacity, _CAPACITY_IN_OPERATIONS * (self._mirror.weight - weight))
        return Outcome(compound(build(plan, self._shapes)), self._shapes, lineage)

    def are_unified(self, solids: list[Shape]) -> bool:
        """Whether these solids are known to have no faces or edges that could be merged."""
        return self._mirror.are_unified([self._shapes.FindIndex(solid) for solid in solids])

    def _known(self, solids: list[Shape]) -> list[Handle]:
        """Their handles, after the mirror has read what it lacks of them."""
        handles = list(map(self._shapes.Add, solids))
        for handle, solid in zip(handles, solids, strict=True):
            if not self._shapes.FindKey(handle).IsEqual(solid):
                raise OperationError("an operand is another one turned inside out")
        new = [(handle, self._shells(handle)) for handle in dict.fromkeys(self._mirror.unknown(handles))]
        if new:
            all_faces = dict.fromkeys(face for _, shells in new for shell in shells for face, _ in shell)
            faces = self._mirror.unknown(list(all_faces))
            whole = compound(map(self._shapes.FindKey, faces))
            members = [faces, self._members(whole, TopAbs.TopAbs_EDGE), self._members(whole, TopAbs.TopAbs_VERTEX)]
            self._mirror.learn(to_text(whole), members, new)
        return handles

    def _shells(self, solid: Handle) -> Shells:
        add, shells = self._shapes.Add, list(children(self._shapes.FindKey(solid)))
        try:
            if all(shell.ShapeType() == TopAbs.TopAbs_SHELL for shell in shells):
                return [[(add(face), _IS_REVERSED[int(face.Orientation())]) for face in children(s)] for s in shells]
        except KeyError:
            pass
        raise OperationError("an operand has faces, edges or vertices inside it")

    def _members(self, whole: Shape, kind: Any) -> list[Handle]:
        own, first = ShapeMap(), self._shapes.Extent() + 1
        TopExp.MapShapes_s(whole, kind, own)
        TopExp.MapShapes_s(whole, kind, self._shapes)
        added = range(first, self._shapes.Extent() + 1)
        if len(added) == own.Extent():
            return list(added)
        return [self._shapes.FindIndex(own.FindKey(place + 1)) for place in range(own.Extent())]
