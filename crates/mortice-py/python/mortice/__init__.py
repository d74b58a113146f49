"""Boolean operations on solids: STEP parts, meshes and CSG trees. Lengths are millimetres.

>>> part = mortice.box(2, 2, 2) - mortice.sphere(1)
>>> part.write("part.step")
"""

from ._accelerate import Acceleration, accelerate
from ._attributes import Material, MeshArrays
from ._clash import Clash
from ._distance import Distance
from ._fragment import fragment
from ._interface import Interface
from ._interop import from_build123d, from_cadquery, to_build123d, to_cadquery
from ._native import VERSION as __version__
from ._native import (
    Assembly,
    Fragment,
    Fragments,
    History,
    Part,
    Profile,
    Sheet,
    Solid,
    box,
    cone,
    convex_hull,
    cylinder,
    difference,
    from_arrays,
    from_bytes,
    intersection,
    prism,
    read,
    sphere,
    torus,
    union,
    xor,
)
from ._options import Options
from ._topology import Edge, Face, Link, Topology
from ._trimesh import from_trimesh, register_trimesh_engine, to_trimesh
from .errors import (
    ArgumentError,
    AttributeLossWarning,
    FileError,
    InvalidSolidError,
    MorticeError,
    NonconformingMeshWarning,
    OperationError,
    ParseError,
    TimedOutError,
)

__all__ = [
    "Acceleration",
    "ArgumentError",
    "Assembly",
    "AttributeLossWarning",
    "Clash",
    "Distance",
    "Edge",
    "Face",
    "FileError",
    "Fragment",
    "Fragments",
    "History",
    "Interface",
    "InvalidSolidError",
    "Link",
    "Material",
    "MeshArrays",
    "MorticeError",
    "NonconformingMeshWarning",
    "OperationError",
    "Options",
    "ParseError",
    "Part",
    "Profile",
    "Sheet",
    "Solid",
    "TimedOutError",
    "Topology",
    "__version__",
    "accelerate",
    "box",
    "cone",
    "convex_hull",
    "cylinder",
    "difference",
    "fragment",
    "from_arrays",
    "from_build123d",
    "from_bytes",
    "from_cadquery",
    "from_trimesh",
    "intersection",
    "prism",
    "read",
    "register_trimesh_engine",
    "sphere",
    "to_build123d",
    "to_cadquery",
    "to_trimesh",
    "torus",
    "union",
    "xor",
]
