"""Subclasses of OpenCASCADE's algorithms that ask the bridge first, and otherwise do as they always did."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from OCP.BOPAlgo import BOPAlgo_BOP, BOPAlgo_COMMON, BOPAlgo_CUT, BOPAlgo_FUSE, BOPAlgo_GlueOff
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain

from .shapes import Shape, copied, items, listed

if TYPE_CHECKING:
    from .bridge import Outcome

    Combine = Callable[["Request"], Outcome | None]
    """With None, the operation is left to OpenCASCADE."""

_OPERATIONS = {BOPAlgo_FUSE: "union", BOPAlgo_CUT: "difference", BOPAlgo_COMMON: "intersection"}

_ANSWERS: dict[str, Callable[..., Any]] = {
    "Shape": lambda outcome: copied(outcome.shape),
    "IsDone": lambda _: True,
    "History": lambda outcome: outcome.history(),
    "Modified": lambda outcome, shape: outcome.history().Modified(shape),
    "Generated": lambda outcome, shape: outcome.history().Generated(shape),
    "IsDeleted": lambda outcome, shape: outcome.history().IsRemoved(shape),
    "HasModified": lambda outcome: outcome.history().HasModified(),
    "HasGenerated": lambda outcome: outcome.history().HasGenerated(),
    "HasDeleted": lambda outcome: outcome.history().HasRemoved(),
}

_INTERNALS = "Check Context DSFiller Images Origins PDS PPaveFiller SectionEdges ShapesSD SimplifyResult".split()
"""Only OpenCASCADE's own run can answer these. Neither library asks for them."""


class Request(NamedTuple):
    operation: str
    arguments: list[Shape]
    tools: list[Shape]
    fuzzy: float
    glues: bool


class _StandIn(type(BRepAlgoAPI_Cut)):  # type: ignore[misc]
    """A library that tests an algorithm for its class must accept those that other code makes, too."""

    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, cls.__bases__[0])


def stand_ins(combine: Combine, is_unified: Callable[[Shape], bool]) -> dict[type, type]:
    """The replacement for each class."""
    runs = {BRepAlgoAPI_Fuse: "Build", BRepAlgoAPI_Cut: "Build", BRepAlgoAPI_Common: "Build", BOPAlgo_BOP: "Perform"}
    booleans = {original: _boolean(original, run, combine) for original, run in runs.items()}
    return {**booleans, ShapeUpgrade_UnifySameDomain: _unifier(is_unified)}


def _boolean(original: Any, run: str, combine: Combine) -> type:
    def initialize(self: Any, *given: Any, **keywords: Any) -> None:
        if run != "Build" or len(given) != 2 or keywords:
            return original.__init__(self, *given, **keywords)
        # Given two shapes, the constructor runs the operation at once.
        original.__init__(self)
        self.SetArguments(listed(given[:1]))
        self.SetTools(listed(given[1:]))
        self.Build()

    def perform(self: Any, *progress: Any, **keywords: Any) -> None:
        operation, self.outcome = _OPERATIONS.get(self.Operation()), None
        if operation:
            operands = items(self.Arguments()), items(self.Tools())
            self.outcome = combine(Request(operation, *operands, self.FuzzyValue(), self.Glue() != BOPAlgo_GlueOff))
        if not self.outcome:
            getattr(original, run)(self, *progress, **keywords)

    def method(name: str) -> Callable[..., Any]:
        def answer(self: Any, *given: Any, **keywords: Any) -> Any:
            if self.outcome and name in _ANSWERS:
                return _ANSWERS[name](self.outcome, *given, *keywords.values())
            if self.outcome:
                self.outcome = None
                getattr(original, run)(self)
            return getattr(original, name)(self, *given, **keywords)

        return answer

    methods = {name: method(name) for name in [*_ANSWERS, *_INTERNALS] if hasattr(original, name)}
    return _StandIn(original.__name__, (original,), {**methods, "__init__": initialize, run: perform, "outcome": None})


def _unifier(is_unified: Callable[[Shape], bool]) -> type:
    original = ShapeUpgrade_UnifySameDomain

    # Until it has run, its result is its input, and its history is empty.
    def build(self: Any) -> None:
        if not is_unified(self.Shape()):
            original.Build(self)

    return _StandIn(original.__name__, (original,), {"Build": build})
