"""Runs build123d or CadQuery scripts as they are and under `mortice.accelerate()`, and compares solids and times.

Each runs in its own folder, with stubs for viewers. Its solids are those in its global variables, and those that it
shows. The time of Booleans is that of the library's own methods on solids, with all conversion and cleaning.
"""

import argparse
import contextlib
import functools
import importlib
import json
import math
import multiprocessing
import os
import runpy
import sys
import time
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any
from unittest.mock import MagicMock

from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS_Shape

import mortice

Run = dict[str, Any]

VIEWER = "Camera ColorMap reset_show save_screenshot set_defaults set_port set_viewer_config show show_all show_object"

SAME_MEASURE = 1e-4
"""OpenCASCADE integrates one face to about this share, if its edges are other curves of the same shape."""


def members(shape: TopoDS_Shape, kind: Any) -> Iterator[TopoDS_Shape]:
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def shapes_in(value: Any) -> Iterator[TopoDS_Shape]:
    """Those of a shape, a builder, a workplane, an assembly or a list."""
    if isinstance(value, list | tuple):
        for item in value:
            yield from shapes_in(item)
    elif any(base.__module__.startswith(("build123d", "cadquery")) for base in type(value).__mro__):
        with contextlib.suppress(AssertionError, ValueError):
            if hasattr(value, "toCompound"):
                yield from shapes_in(value.toCompound())
            elif isinstance(shape := getattr(value, "wrapped", None), TopoDS_Shape):
                yield shape
            else:
                yield from shapes_in(value.vals() if hasattr(value, "vals") else getattr(value, "part", None))


def measured(solids: list[TopoDS_Shape]) -> dict[str, Any]:
    volume, area = GProp_GProps(), GProp_GProps()
    for solid in solids:
        for total, integrate in ((volume, BRepGProp.VolumeProperties_s), (area, BRepGProp.SurfaceProperties_s)):
            part = GProp_GProps()
            integrate(solid, part)
            total.Add(part)
    faces, edges = (
        sum(len({hash(member) for member in members(solid, kind)}) for solid in solids)
        for kind in (TopAbs_FACE, TopAbs_EDGE)
    )
    return {
        "volume": volume.Mass(),
        "area": area.Mass(),
        "centre": area.CentreOfMass().Coord(),
        "counts": [len(solids), faces, edges],
        "valid": all(BRepCheck_Analyzer(solid).IsValid() for solid in solids),
    }


class Clock:
    """The time spent in the methods that it wraps, when they are given a solid."""

    def __init__(self) -> None:
        self.seconds, self.depth = 0.0, 0

    def wrap(self, method: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(method)
        def timed(*arguments: Any, **keywords: Any) -> Any:
            is_solid = all(any(members(shape, TopAbs_SOLID)) for shape in shapes_in(arguments))
            start, self.depth = time.perf_counter(), self.depth + 1
            try:
                return method(*arguments, **keywords)
            finally:
                self.depth -= 1
                self.seconds += time.perf_counter() - start if is_solid and not self.depth else 0

        return timed


def execute(library: Any, script: Path, accelerated: bool, answer: Connection) -> None:
    shown: list[Any] = []
    viewer = MagicMock(__all__=VIEWER.split())
    viewer.show = viewer.show_object = lambda *shapes, **_: shown.extend(shapes)
    sys.modules["ocp_vscode"] = sys.modules["tcv_screenshots"] = viewer
    sys.path.insert(0, str(script.parent))
    clock = Clock()
    library.Shape._bool_op, library.Shape.clean = clock.wrap(library.Shape._bool_op), clock.wrap(library.Shape.clean)
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    os.chdir(script.parent)
    start = time.perf_counter()
    summary = mortice.accelerate() if accelerated else ""
    try:
        given = {"show_object": viewer.show, "debug": viewer.debug, "log": viewer.log}
        variables = runpy.run_path(str(script), given, "__main__")
    except Exception as error:
        return answer.send({"error": f"{type(error).__name__}: {error}"[:200]})
    run: Run = {"script": time.perf_counter() - start, "booleans": clock.seconds, "summary": str(summary)}
    named = {**variables, **{f"shown {place}": shape for place, shape in enumerate(shown)}}
    solids = {name: [s for shape in shapes_in(named[name]) for s in members(shape, TopAbs_SOLID)] for name in named}
    distinct = {tuple(map(hash, found)): name for name, found in reversed(solids.items()) if found}
    measures = {key: measured(solids[name]) for key, name in distinct.items()}
    answer.send({**run, "solids": {name: measures[tuple(map(hash, found))] for name, found in solids.items() if found}})


def isolated(library: Any, script: Path, accelerated: bool, timeout: float) -> Run:
    answers, answer = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=execute, args=(library, script, accelerated, answer))
    process.start()
    answer.close()
    try:
        return dict(answers.recv()) if answers.poll(timeout) else {"error": "timeout"}
    except EOFError:
        return {"error": "crash"}
    finally:
        process.kill()
        process.join()


def differences(plain: Run, ours: Run) -> tuple[list[str], list[str]]:
    """The solids that differ in shape, and those that differ only in their numbers of faces or edges."""
    if "error" in ours:
        return [ours["error"]], []
    shapes, counts = [f"{name}: missing" for name in plain["solids"].keys() ^ ours["solids"].keys()], []
    for name in sorted(plain["solids"].keys() & ours["solids"].keys()):
        a, b = plain["solids"][name], ours["solids"][name]
        unequal = [key for key in ("volume", "area") if not math.isclose(a[key], b[key], rel_tol=SAME_MEASURE)]
        unequal += ["centre"] * (math.dist(a["centre"], b["centre"]) > SAME_MEASURE * math.sqrt(a["area"]))
        unequal += ["valid"] * (a["valid"] > b["valid"]) + ["counts"] * (a["counts"][0] != b["counts"][0])
        shapes += [f"{name}: {key} {a[key]} became {b[key]}" for key in unequal[:1]]
        counts += [f"{name}: {a['counts']} became {b['counts']}"] * (a["counts"] != b["counts"])
    return shapes, counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", choices=["build123d", "cadquery"])
    parser.add_argument("scripts", nargs="+", type=Path)
    parser.add_argument("--plain", type=Path, metavar="JSON", help="keeps the runs without mortice for the next time")
    parser.add_argument("--runs", type=int, default=1, help="the best time of this many counts")
    parser.add_argument("--timeout", type=float, default=300, metavar="SECONDS")
    parser.add_argument("--verbose", action="store_true", help="also print each summary, and counts that differ")
    flags = parser.parse_args()
    library = importlib.import_module(flags.library)

    def best(script: Path, accelerated: bool) -> Run:
        runs = [isolated(library, script.resolve(), accelerated, flags.timeout) for _ in range(flags.runs)]
        return min(runs, key=lambda run: run.get("script", 0))

    kept: dict[str, Run] = json.loads(flags.plain.read_text()) if flags.plain and flags.plain.exists() else {}
    pairs: list[tuple[Run, Run]] = []
    same = same_counts = 0
    print(f"{'milliseconds, plain and accelerated':50}{'Booleans':>18}{'script':>18}")
    for script in flags.scripts:
        plain = kept[str(script)] = kept.get(str(script)) or best(script, False)
        if flags.plain:
            flags.plain.write_text(json.dumps(kept))
        if "error" in plain:
            print(f"{str(script)[-49:]:50}skipped: {plain['error'][:60]}", flush=True)
            continue
        ours = best(script, True)
        pairs.append((plain, ours))
        shapes, counts = differences(plain, ours)
        same, same_counts = same + (not shapes), same_counts + (not shapes and not counts)
        times = "".join(f"{1000 * run.get(key, 0):9.0f}" for key in ("booleans", "script") for run in (plain, ours))
        details = [f"DIFFERS {text}" for text in shapes[:3]]
        details += [*counts[:3], *ours.get("summary", "").splitlines()] if flags.verbose else []
        print(f"{str(script)[-49:]:50}{times}", *details, sep="\n    ", flush=True)

    done = [pair for pair in pairs if "error" not in pair[1]]
    print(f"the same solids in {same} of {len(pairs)} scripts; in {same_counts} also as many faces and edges")
    for key in ("booleans", "script"):
        before, after = (sum(pair[side][key] for pair in done) for side in (0, 1))
        print(f"{key}: {before:.1f} s became {after:.1f} s")
    return int(same < len(pairs))


if __name__ == "__main__":
    sys.exit(main())
