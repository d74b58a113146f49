"""To and from CadQuery and build123d. Each is imported only when it is used."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING, Any

from ._native import Solid, from_bytes
from ._options import Options
from .errors import OperationError

if TYPE_CHECKING:
    from typing_extensions import Unpack


def from_cadquery(shape: Any, **options: Unpack[Options]) -> Solid:
    """The union of the solids of a CadQuery `Shape` or `Workplane`, with their true surfaces."""
    import cadquery

    if isinstance(shape, cadquery.Workplane):
        shape = cadquery.Compound.makeCompound(item for item in shape.vals() if isinstance(item, cadquery.Shape))
    return from_bytes(_step_of(shape.wrapped), "step", **options)


def to_cadquery(solid: Solid) -> Any:
    """A B-rep as a CadQuery `Shape`."""
    import cadquery

    return cadquery.Compound.makeCompound([]) if solid.is_empty else cadquery.Shape.cast(_shape_of(solid))


def from_build123d(shape: Any, **options: Unpack[Options]) -> Solid:
    """The union of the solids of a build123d shape, with their true surfaces."""
    return from_bytes(_step_of(shape.wrapped), "step", **options)


def to_build123d(solid: Solid) -> Any:
    """A B-rep as a build123d `Part`."""
    import build123d

    return build123d.Part() if solid.is_empty else build123d.Part(build123d.Compound.cast(_shape_of(solid)).solids())


def _step_of(shape: Any) -> bytes:
    from OCP.IFSelect import IFSelect_ReturnStatus
    from OCP.STEPControl import STEPControl_StepModelType, STEPControl_Writer

    writer, stream, done = STEPControl_Writer(), io.BytesIO(), IFSelect_ReturnStatus.IFSelect_RetDone
    if writer.Transfer(shape, STEPControl_StepModelType.STEPControl_AsIs) != done or writer.WriteStream(stream) != done:
        raise OperationError("OpenCASCADE could not write the shape as STEP")
    return stream.getvalue()


def _shape_of(solid: Solid) -> Any:
    from OCP.STEPControl import STEPControl_Reader

    reader = STEPControl_Reader()
    reader.ReadStream("solid.step", io.BytesIO(solid.to_bytes("step")))
    if not reader.TransferRoots():
        raise OperationError("OpenCASCADE could not read the solid from STEP")
    return reader.OneShape()
