"""Takes over the solid Booleans of build123d and CadQuery."""

from __future__ import annotations

import atexit
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from types import TracebackType
from typing import TYPE_CHECKING

from ._patching import Patch
from .errors import OperationError

if TYPE_CHECKING:
    from ._opencascade.bridge import Bridge, Outcome
    from ._opencascade.shapes import Shape
    from ._opencascade.stand_ins import Request


class Acceleration:
    """What `accelerate` returns. As text, it tells how many Booleans mortice did, and why it left the others."""

    def __init__(self, report: bool) -> None:
        self.taken = 0
        """How many Booleans mortice did."""
        self.left: Counter[str] = Counter()
        """How many went to OpenCASCADE, by the reason."""
        self._report = report

    def stop(self) -> None:
        """Gives the Booleans back to OpenCASCADE, unless another acceleration still runs. Shapes stay as they are."""
        if self in _kernel.accelerations:
            _kernel.accelerations.remove(self)
            atexit.unregister(self.stop)
            if not _kernel.accelerations:
                _kernel.stop()
            if self._report:
                print(self, file=sys.stderr)

    def __enter__(self) -> Acceleration:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.stop()

    def __repr__(self) -> str:
        reasons = (f"\n{count:6} to OpenCASCADE: {reason}" for reason, count in self.left.most_common())
        return f"mortice did {self.taken} of {self.taken + self.left.total()} Booleans{''.join(reasons)}"


def accelerate(*, report: bool = False) -> Acceleration:
    """From now on, mortice does the solid Booleans of build123d and CadQuery, whenever those are imported.

    That lasts until `stop` is called on the result, or to the end of a `with` block. What mortice refuses or does not
    cover goes to OpenCASCADE, as before. With `report`, a summary is printed to standard error at the end.
    """
    acceleration = Acceleration(report)
    if not _kernel.accelerations:
        _kernel.patch.apply()
    _kernel.accelerations.append(acceleration)
    atexit.register(acceleration.stop)
    return acceleration


class _Kernel:
    """Answers the stand-ins for OpenCASCADE's algorithms. It imports OCP only once a library has."""

    def __init__(self) -> None:
        self.accelerations: list[Acceleration] = []
        self.patch = Patch(("build123d", "cadquery"), self._stand_ins)
        self._bridge: Bridge | None = None
        self._lock = threading.Lock()

    def stop(self) -> None:
        self.patch.undo()
        self._bridge = None

    def _stand_ins(self, package: str) -> dict[type, type]:
        from ._opencascade.stand_ins import stand_ins

        return stand_ins(partial(self.combine, package), self.is_unified)

    def combine(self, package: str, request: Request) -> Outcome | None:
        from ._opencascade.shapes import only_solids

        try:
            arguments, tools = only_solids(request.arguments), only_solids(request.tools)
            if not (arguments and tools):
                raise OperationError("the operands are not all solids")
            if request.glues:
                raise OperationError("the operands are to be glued")
            with self._own_bridge() as bridge:
                merge = _is_cleaned_afterwards(package)
                outcome = bridge.combine(request.operation, arguments, tools, request.fuzzy, merge)
        except OperationError as refusal:
            for acceleration in self.accelerations:
                acceleration.left[str(refusal)] += 1
            return None
        for acceleration in self.accelerations:
            acceleration.taken += 1
        return outcome

    def is_unified(self, shape: Shape) -> bool:
        if not self._bridge:
            return False
        from ._opencascade.shapes import only_solids

        try:
            with self._own_bridge() as bridge:
                solids = only_solids([shape])
                return solids is not None and bridge.are_unified(solids)
        except OperationError:
            return False

    @contextmanager
    def _own_bridge(self) -> Iterator[Bridge]:
        """The bridge, for this thread alone. Whatever goes wrong in it becomes a refusal, but for an interruption."""
        from ._opencascade.bridge import Bridge

        if not self.accelerations or not self._lock.acquire(blocking=False):
            raise OperationError("another thread was using mortice")
        try:
            bridge = self._bridge = self._bridge or Bridge()
            yield bridge
        except OperationError:
            raise
        except BaseException as error:
            self._bridge = None
            # A panic is no `Exception`, and nor are Ctrl-C and the like.
            if isinstance(error, Exception) or type(error).__name__ == "PanicException":
                raise OperationError(f"mortice failed: {error!r}") from error
            raise
        finally:
            self._lock.release()


def _is_cleaned_afterwards(package: str) -> bool:
    """Whether a library is sure to merge faces that lie on one surface, which we can then do at no cost."""
    return package == "build123d" and bool(sys.modules["build123d.topology"].SkipClean.clean)


_kernel = _Kernel()
