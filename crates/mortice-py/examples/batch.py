"""Evaluates each scene (.json) of a folder on Dask. A job that fails costs only itself.

    pip install distributed
    python batch.py jobs/ results/ [--scheduler tcp://HOST:8786]

Workers read the scenes, so they must see the folder at the same path. They send the solids back pickled.
"""

import argparse
import sys
from pathlib import Path

from distributed import Client, as_completed

import mortice


def run(client: Client, jobs: Path, results: Path, extension: str, timeout: float) -> dict[str, Exception]:
    """Writes a result for each job that has one, and returns the errors of the others by name."""
    results.mkdir(parents=True, exist_ok=True)
    scenes = sorted(jobs.resolve().glob("*.json"))
    names = {client.submit(mortice.read, scene, timeout=timeout, pure=False): scene.stem for scene in scenes}
    failures = {}
    for future in as_completed(list(names)):
        name = names.pop(future)
        try:
            future.result().write(results / f"{name}.{extension}")
        except Exception as error:  # Not only ours: Dask raises its own for a job that kills its worker.
            failures[name] = error
        future.release()
    return failures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("jobs", type=Path, help="a folder of scenes")
    parser.add_argument("results", type=Path, help="the folder to write to")
    parser.add_argument("--scheduler", help="a Dask scheduler's address (default: a local cluster)")
    parser.add_argument("--format", default="step", help="the extension of the results (default: step)")
    parser.add_argument("--timeout", type=float, default=600, help="seconds for each job (default: 600)")
    flags = parser.parse_args()
    if not flags.jobs.is_dir():
        parser.error(f"{flags.jobs} is not a folder")
    # With one job to a worker, a worker that dies takes no other job with it.
    with Client(flags.scheduler) if flags.scheduler else Client(threads_per_worker=1, dashboard_address=None) as client:
        failures = run(client, flags.jobs, flags.results, flags.format, flags.timeout)
    for name, error in sorted(failures.items()):
        print(f"{name}: {error}", file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
