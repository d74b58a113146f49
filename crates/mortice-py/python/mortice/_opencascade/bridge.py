"""Booleans of OpenCASCADE's solids by our kernel. Each face is converted once, and what is untouched stays as it is."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, partial
from typing import Any, NamedTuple

from OCP import TopAbs
from OCP.Bnd import Bnd_Box
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.TopExp import TopExp
from OCP.TopLoc import TopLoc_Location

from .._native import Mirror
from ..errors import OperationError
from .build import Shapes, build
from .history import history
from .plan import Handle, Shells
from .shapes import Shape, ShapeMap, children, compound, to_text

_LEAST_CAPACITY = 50_000
"""So many coedges are remembered before all are let go: some tens of megabytes, with OpenCASCADE's shapes."""

_CAPACITY_IN_OPERATIONS = 20
"""Or so many times what one operation has added, so that reading a large part again stays a small share of the work."""

_BATCH = 250
"""Faces are handed over so many at a time. Writing them takes some milliseconds, beside which a thread is cheap."""

_FUZZY_MARGIN = 1.001
"""OpenCASCADE also closes a gap that is just as wide as the fuzzy value, whichever way it was rounded."""

_IS_REVERSED = {int(TopAbs.TopAbs_FORWARD): False, int(TopAbs.TopAbs_REVERSED): True}


class Outcome(NamedTuple):
    shape: Shape
    """A compound of solids."""
    history: Callable[[], Any]
    """Gives the `BRepTools_History`, which is made when it is first asked for."""


def _are_apart(arguments: list[Shape], tools: list[Shape], fuzzy: float, is_union: bool) -> bool:
    """Whether boxes show that no operands meet. OpenCASCADE then needs less time than reading them takes."""
    earlier = Bnd_Box()
    for place, solid in enumerate([*arguments, *tools]):
        own = Bnd_Box()
        BRepBndLib.Add_s(solid, own, False)
        own.Enlarge(fuzzy)
        if not own.IsOut(earlier):
            return False
        if is_union or place < len(arguments):
            earlier.Add(own)
    return True


class Bridge:
    """It serves one thread at a time. After any error but an `OperationError`, it must `forget`."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._shapes, self._mirror, self._capacity = Shapes(), Mirror(), _LEAST_CAPACITY
        self._valid = ShapeMap()

    def combine(self, operation: str, arguments: list[Shape], tools: list[Shape], fuzzy: float, merge: bool) -> Outcome:
        """An `OperationError` says why the operation has to be left to OpenCASCADE."""
        if not self._knows_any(arguments) and _are_apart(arguments, tools, fuzzy, operation == "union"):
            raise OperationError("too small to gain, since the operands are apart")
        if self._mirror.weight + self._shapes.map.Extent() // 4 > self._capacity:
            self.forget()
        weight, handles = self._mirror.weight, self._known([*arguments, *tools])
        sides = handles[: len(arguments)], handles[len(arguments) :]
        next_handle = self._shapes.map.Extent() + 1
        plan, lineage = self._mirror.combine(operation, *sides, next_handle, _FUZZY_MARGIN * fuzzy, merge)
        self._capacity = max(self._capacity, _CAPACITY_IN_OPERATIONS * (self._mirror.weight - weight))
        solids = build(plan, self._shapes)
        if not all(BRepCheck_Analyzer(self._shapes.map.FindKey(face)).IsValid() for face in plan.doubtful):
            raise OperationError("OpenCASCADE would not accept a face whose edges nearly cross")
        subtracted = tools if operation == "difference" else []
        return Outcome(compound(solids), cache(partial(history, lineage, plan, self._shapes, subtracted)))

    def are_unified(self, solids: list[Shape]) -> bool:
        """Whether these solids are known to have no faces or edges that could be merged."""
        return bool(solids) and self._mirror.are_unified([self._shapes.map.FindIndex(solid) for solid in solids])

    def _knows_any(self, solids: list[Shape]) -> bool:
        return len(self._mirror.unknown([self._shapes.map.FindIndex(solid) for solid in solids])) < len(solids)

    def _known(self, solids: list[Shape]) -> list[Handle]:
        """Their handles, after the mirror has read what it lacks of them."""
        count, handles = self._shapes.map.Extent(), list(map(self._shapes.map.Add, solids))
        for handle, solid in zip(handles, solids, strict=True):
            if handle > count:
                count = handle
            elif not self._shapes.map.FindKey(handle).IsEqual(solid):
                raise OperationError("an operand is another one turned inside out")
        if unknown := self._mirror.unknown(handles):
            by_handle = dict(zip(handles, solids, strict=True))
            try:
                self._learn({handle: by_handle[handle] for handle in unknown})
            except OperationError:
                self._valid.Clear()
                raise
        return handles

    def _learn(self, solids: dict[Handle, Shape]) -> None:
        new = [(handle, self._shells(solid), self._is_copy(solid)) for handle, solid in solids.items()]
        all_faces = dict.fromkeys(face for _, shells, _ in new for shell in shells for face, _ in shell)
        faces = self._mirror.unknown(list(all_faces))
        reading: Future[None] | None = None
        # OpenCASCADE writes each batch while the mirror reads the one before.
        for start in range(0, len(faces) or 1, _BATCH):
            written = self._written(faces[start : start + _BATCH])
            if reading:
                reading.result()
            if start + _BATCH < len(faces):
                # A new thread starts at once. One that waits for work would also wait for the interpreter's lock.
                reading = ThreadPoolExecutor(1).submit(self._mirror.learn, *written, [])
        self._mirror.learn(*written, new)

    def _written(self, faces: list[Handle]) -> tuple[bytes, list[list[Handle]]]:
        """Their `.brep` text, and the handles of its faces, edges and vertices."""
        whole = compound(map(self._shapes.map.FindKey, faces))
        members = [faces, self._members(whole, TopAbs.TopAbs_EDGE), self._members(whole, TopAbs.TopAbs_VERTEX)]
        return to_text(whole), members

    def _is_copy(self, solid: Shape) -> bool:
        """Whether it has been seen in another place. It counts as seen from now on."""
        count, unplaced = self._valid.Extent(), solid.Located(TopLoc_Location())
        place = self._valid.Add(unplaced)
        return place <= count and self._valid.FindKey(place).IsEqual(unplaced)

    def _shells(self, solid: Shape) -> Shells:
        add, shells = self._shapes.map.Add, list(children(solid))
        try:
            if all(shell.ShapeType() == TopAbs.TopAbs_SHELL for shell in shells):
                return [[(add(face), _IS_REVERSED[int(face.Orientation())]) for face in children(s)] for s in shells]
        except KeyError:
            pass
        raise OperationError("an operand has faces, edges or vertices inside it")

    def _members(self, whole: Shape, kind: Any) -> list[Handle]:
        own, first = ShapeMap(), self._shapes.map.Extent() + 1
        TopExp.MapShapes_s(whole, kind, own)
        TopExp.MapShapes_s(whole, kind, self._shapes.map)
        added = range(first, self._shapes.map.Extent() + 1)
        if len(added) == own.Extent():
            return list(added)
        return [self._shapes.map.FindIndex(own.FindKey(place + 1)) for place in range(own.Extent())]
