"""What a cluster needs: pickles that keep warnings, true sizes, and tasks that keep to their cores."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

import mortice


def patched():
    vertices, triangles = mortice.box(1, 2, 3).to_arrays()
    return mortice.from_arrays(vertices, triangles[1:], fill_holes=True)


def test_pickles_keep_warnings(tmp_path):
    (tmp_path / "open.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\n")
    assembly = mortice.Assembly.read(tmp_path / "open.obj", fill_holes=True)
    sheet = mortice.Sheet._unpickle(mortice.Profile.circle((0, 0), 1).sheet().to_bytes("mortice"), ["mended"])
    for subject in (patched(), assembly, sheet):
        assert subject.warnings and pickle.loads(pickle.dumps(subject)).warnings == subject.warnings


def test_sizes_follow_the_geometry():
    ball = mortice.sphere(1).tessellated(deflection=0.001)
    vertices, triangles = ball.to_arrays()
    assert sys.getsizeof(ball) == approx(vertices.nbytes + triangles.nbytes, rel=0.01)
    part = mortice.Assembly(ball, "ball")
    row = mortice.Assembly([part.translated(x=3 * place) for place in range(10)])
    assert sys.getsizeof(row) == approx(sys.getsizeof(ball), rel=0.05)
    plate = mortice.box(100, 2, 1).difference(mortice.cylinder(0.4, 1).translated(x, 1, 0) for x in range(1, 100))
    assert 1 < sys.getsizeof(plate) / len(pickle.dumps(plate)) < 3


def test_arrays_may_lie_at_any_address_as_in_a_message():
    vertices, triangles = mortice.box(1, 2, 3).to_arrays()
    shifted = np.frombuffer(b"." + vertices.tobytes(), offset=1).reshape(-1, 3)
    records = np.zeros(len(vertices), [("position", "f8", 3), ("flag", "u1")])
    records["position"] = vertices
    for positions in (shifted, records["position"]):
        assert not positions.flags.aligned
        assert mortice.from_arrays(positions, triangles, {"own": positions}).volume == approx(6)


COUNT_THREADS = """
import os, distributed, mortice

def started(**options):
    before = len(os.listdir("/proc/self/task"))
    mortice.sphere(1).volume if not options else mortice.sphere(1).tessellated(**options)
    return len(os.listdir("/proc/self/task")) - before

with distributed.Client(processes=False, n_workers=1, threads_per_worker=1, dashboard_address=None) as client:
    print(client.submit(started).result(), started(), client.submit(started, threads=3).result())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
def test_a_task_takes_one_thread_unless_it_asks_for_more():
    pytest.importorskip("distributed")
    environment = os.environ | {"RAYON_NUM_THREADS": "40"}
    done = subprocess.run([sys.executable, "-c", COUNT_THREADS], env=environment, capture_output=True, check=True)
    in_task, outside, asked = map(int, done.stdout.split())
    # Dask may start a thread of its own meanwhile, and a call that can be cancelled has its threads twice.
    assert 1 <= in_task <= 2 and 40 <= outside <= 41 and 3 <= asked <= 7


def test_a_worker_sends_warnings_and_sizes_back():
    distributed = pytest.importorskip("distributed")
    with distributed.Client(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        vertices, triangles = mortice.sphere(1).to_arrays(deflection=0.001)
        future = client.submit(mortice.from_arrays, vertices, triangles[1:], fill_holes=True)
        assert future.result(timeout=300).warnings == ["filled 1 hole"]
        assert client.nbytes(summary=False)[future.key] == approx(vertices.nbytes + triangles.nbytes, rel=0.01)
