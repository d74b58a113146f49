"""Times mortice beside OpenCASCADE and Manifold, on scenes that this script generates.

Only the Boolean is on the clock, each side's best of three runs counts, and the volumes must agree.
"""

import argparse
import json
import math
import random
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import manifold3d
import numpy as np
from OCP import BRepAlgoAPI, BRepPrimAPI
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.BRepGProp import BRepGProp
from OCP.collections import List_TopoDS_Shape
from OCP.gp import gp_Trsf
from OCP.GProp import GProp_GProps

RUNS = 3
Node = dict[str, Any]
Rows = list[list[float]]


@dataclass
class Timing:
    seconds: float
    volume: float


@dataclass
class Primitive:
    kind: str
    fields: dict[str, Any]
    matrix: Rows

    def node(self) -> Node:
        return {"transform": {"matrix": self.matrix, "of": {self.kind: self.fields}}}

    def shape(self) -> Any:
        make = {
            "box": lambda size: BRepPrimAPI.BRepPrimAPI_MakeBox(*size),
            "sphere": BRepPrimAPI.BRepPrimAPI_MakeSphere,
            "cylinder": BRepPrimAPI.BRepPrimAPI_MakeCylinder,
            "torus": BRepPrimAPI.BRepPrimAPI_MakeTorus,
        }[self.kind]
        motion = gp_Trsf()
        motion.SetValues(*(entry for row in self.matrix for entry in row))
        return BRepBuilderAPI_Transform(make(*self.fields.values()).Shape(), motion, True).Shape()


def placed(x: float, y: float, z: float, tilt: float = 0.0, turn: float = 0.0) -> Rows:
    """Tilted about x, then turned about z, then moved."""
    a, b, c, d = math.cos(tilt), math.sin(tilt), math.cos(turn), math.sin(turn)
    return [[c, -d * a, d * b, x], [d, c * a, -c * b, y], [0.0, b, a, z]]


def brep_scenes(rng: random.Random) -> dict[str, list[Primitive]]:
    """Each is the first primitive minus the others."""

    def scattered(kind: str, fields: dict[str, Any], spread: float) -> Primitive:
        x, y, z = (rng.uniform(-spread, spread) for _ in range(3))
        return Primitive(kind, fields, placed(x, y, z, rng.uniform(0, 3), rng.uniform(0, 6)))

    ring = Primitive("torus", {"major_radius": 6, "minor_radius": 3}, placed(0, 0, 0))
    ball = Primitive("sphere", {"radius": 10}, placed(0, 0, 0))
    plate = Primitive("box", {"size": [61, 61, 2]}, placed(0, 0, 0))
    drill = {"radius": 1, "height": 4}
    grid = [(3.0 * (place % 20) + 2, 3.0 * (place // 20) + 2) for place in range(400)]
    return {
        "ring minus ring": [ring, scattered("torus", ring.fields, 2)],
        "ball minus block": [ball, scattered("box", {"size": [15, 15, 15]}, 3)],
        "ball minus 12 rods": [ball, *(scattered("cylinder", {"radius": 1, "height": 20}, 5) for _ in range(12))],
        "plate minus 400 drills": [plate, *(Primitive("cylinder", drill, placed(x, y, -1)) for x, y in grid)],
    }


def bumpy_ball(rng: random.Random, segments: int, shift: float) -> tuple[Any, Any]:
    mesh = manifold3d.Manifold.sphere(1.0, segments).to_mesh64()
    points = np.array(mesh.vert_properties)[:, :3]
    waves = np.sin(points * [rng.uniform(4, 9) for _ in range(3)]).prod(axis=1, keepdims=True)
    return points * (1 + 0.15 * waves) + [shift, 0.7 * shift, 0.3 * shift], np.array(mesh.tri_verts)


def time_mortice(binary: str, operands: list[Node], output: Path) -> Timing:
    scene = output.with_suffix(".json")
    scene.write_text(json.dumps({"difference": operands}))
    report = json.loads(subprocess.check_output([binary, "eval", str(scene), "-o", str(output), "--json"]))
    return Timing(report["seconds"]["compute"], report["volume"])


def time_opencascade(primitives: list[Primitive]) -> Timing:
    arguments, tools = List_TopoDS_Shape(), List_TopoDS_Shape()
    for place, primitive in enumerate(primitives):
        (tools if place else arguments).Append(primitive.shape())
    start = time.perf_counter()
    cut = BRepAlgoAPI.BRepAlgoAPI_Cut()
    cut.SetArguments(arguments)
    cut.SetTools(tools)
    cut.SetRunParallel(True)
    cut.Build()
    seconds = time.perf_counter() - start
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(cut.Shape(), properties, 1e-7)
    return Timing(seconds, properties.Mass())


def time_manifold(meshes: list[tuple[Any, Any]]) -> Timing:
    start = time.perf_counter()
    first, second = (manifold3d.Manifold(manifold3d.Mesh64(points, corners)) for points, corners in meshes)
    result = first - second
    result.to_mesh64()
    return Timing(time.perf_counter() - start, result.volume())


def write_obj(mesh: tuple[Any, Any], path: Path) -> Node:
    with path.open("w") as file:
        np.savetxt(file, mesh[0], fmt="v %.17g %.17g %.17g")
        np.savetxt(file, mesh[1] + 1, fmt="f %d %d %d")
    return {"file": str(path)}


def race(name: str, peer: str, ours: Callable[[], Timing], theirs: Callable[[], Timing]) -> float:
    """Prints a row, and returns how many times faster mortice is."""
    own, other = (min((run() for _ in range(RUNS)), key=lambda timing: timing.seconds) for run in (ours, theirs))
    if not math.isclose(own.volume, other.volume, rel_tol=1e-4):
        raise SystemExit(f"{name}: mortice finds a volume of {own.volume}, and {peer} {other.volume}")
    lead = other.seconds / own.seconds
    print(f"{name:28} mortice {1e3 * own.seconds:8.2f} ms   {peer:11} {1e3 * other.seconds:8.2f} ms   {lead:6.1f}x")
    return lead


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mortice", default="target/release/mortice", help="the binary to time")
    binary, rng = parser.parse_args().mortice, random.Random(1)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def brep_race(name: str, primitives: list[Primitive]) -> float:
            nodes = [primitive.node() for primitive in primitives]
            output = folder / "out.step"
            return race(
                name, "OpenCASCADE", lambda: time_mortice(binary, nodes, output), lambda: time_opencascade(primitives)
            )

        def mesh_race(segments: int) -> float:
            meshes = [bumpy_ball(rng, segments, shift) for shift in (0.0, 0.5)]
            nodes = [write_obj(mesh, folder / f"{place}.obj") for place, mesh in enumerate(meshes)]
            name, output = f"{2 * len(meshes[0][1])} triangles", folder / "out.ply"
            return race(name, "Manifold", lambda: time_mortice(binary, nodes, output), lambda: time_manifold(meshes))

        brep_lead = statistics.geometric_mean(brep_race(*scene) for scene in brep_scenes(rng).items())
        mesh_lead = statistics.geometric_mean(mesh_race(segments) for segments in (100, 300, 600))
    print(f"geometric mean: {brep_lead:.1f}x OpenCASCADE, {mesh_lead:.1f}x Manifold")


if __name__ == "__main__":
    main()
