"""Times `mortice fragment` beside OpenCASCADE's general fuse, on assemblies that this script generates or is given.

Both read the same file. Only finding the cells is on the clock, and the cells must agree in number and in volume.
"""

import argparse
import itertools
import json
import random
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from OCP.BOPAlgo import BOPAlgo_Builder
from OCP.BRep import BRep_Builder
from OCP.BRepGProp import BRepGProp
from OCP.BRepTools import BRepTools
from OCP.GProp import GProp_GProps
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS_Compound, TopoDS_Shape
from race import Primitive, Timing, placed, race


def assemblies(rng: random.Random) -> dict[str, list[Primitive]]:
    def block(size: list[float], x: float, y: float, z: float) -> Primitive:
        return Primitive("box", {"size": size}, placed(x, y, z))

    def rod(radius: float, height: float, x: float, y: float, z: float) -> Primitive:
        return Primitive("cylinder", {"radius": radius, "height": height}, placed(x, y, z))

    def grid(*counts: int) -> Iterator[tuple[int, ...]]:
        return itertools.product(*map(range, counts))

    def grain() -> Primitive:
        x, y, z = (rng.uniform(0, 20) for _ in range(3))
        return Primitive("sphere", {"radius": rng.uniform(1, 2.5)}, placed(x, y, z))

    air, base = block([60, 60, 30], -10, -10, 0), block([40, 40, 3], 0, 0, 0)
    layers = [block([32, 32, 0.5], 0, 0, 0.5 * layer) for layer in range(6)]
    return {
        "1,000 cubes": [block([1, 1, 1], *corner) for corner in grid(10, 10, 10)],
        "1,000 staggered bricks": [block([2, 1, 1], 2 * x + z % 2, y + z % 2 / 2, z) for x, y, z in grid(10, 10, 10)],
        "100 pin fins in air": [air, base, *(rod(1, 15, 4 * x + 2, 4 * y + 2, 3) for x, y in grid(10, 10))],
        "64 vias in 6 layers": [*layers, *(rod(0.4, 3, 4 * x + 2, 4 * y + 2, 0) for x, y in grid(8, 8))],
        "60 grains in a block": [block([20, 20, 20], 0, 0, 0), *(grain() for _ in range(60))],
    }


def write_brep(primitives: list[Primitive], path: Path) -> Path:
    builder, compound = BRep_Builder(), TopoDS_Compound()
    builder.MakeCompound(compound)
    for primitive in primitives:
        builder.Add(compound, primitive.shape())
    BRepTools.Write_s(compound, str(path))
    return path


def read_shape(path: Path) -> Any:
    if path.suffix == ".brep":
        shape = TopoDS_Shape()
        BRepTools.Read_s(shape, str(path), BRep_Builder())
        return shape
    reader = STEPControl_Reader()
    reader.ReadFile(str(path))
    reader.TransferRoots()
    return reader.OneShape()


def solids(shape: Any) -> Iterator[Any]:
    explorer = TopExp_Explorer(shape, TopAbs_SOLID)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def time_mortice(binary: str, path: Path, output: Path, counts: set[int]) -> Timing:
    report = json.loads(subprocess.check_output([binary, "fragment", str(path), "-o", str(output), "--json"]))
    counts.add(len(report["cells"]))
    return Timing(report["seconds"]["compute"], report["volume"])


def time_opencascade(path: Path, counts: set[int]) -> Timing:
    fuse = BOPAlgo_Builder()
    for solid in solids(read_shape(path)):
        fuse.AddArgument(solid)
    fuse.SetRunParallel(True)
    fuse.SetToFillHistory(False)
    start = time.perf_counter()
    fuse.Perform()
    seconds = time.perf_counter() - start
    counts.add(sum(1 for _ in solids(fuse.Shape())))
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(fuse.Shape(), properties, 1e-7)
    return Timing(seconds, properties.Mass())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="STEP or .brep assemblies, in place of the generated ones")
    parser.add_argument("--mortice", default="target/release/mortice", help="the binary to time")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def lead(name: str, path: Path) -> float:
            counts: set[int] = set()
            ratio = race(
                name,
                "OpenCASCADE",
                lambda: time_mortice(arguments.mortice, path, folder / "cells.brep", counts),
                lambda: time_opencascade(path, counts),
            )
            if len(counts) > 1:
                raise SystemExit(f"{name}: the numbers of cells differ: {sorted(counts)}")
            return ratio

        leads = [lead(path.stem[:28], path) for path in arguments.files] or [
            lead(name, write_brep(parts, folder / "parts.brep")) for name, parts in assemblies(random.Random(1)).items()
        ]
    print(f"geometric mean: {statistics.geometric_mean(leads):.1f}x OpenCASCADE")


if __name__ == "__main__":
    main()
