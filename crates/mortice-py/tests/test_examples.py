import json
import math
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import mortice

PACKAGE = Path(__file__).parents[1]
ROOT = PACKAGE.parents[1]


@pytest.mark.parametrize("readme", [ROOT / "README.md", PACKAGE / "README.md"])
def test_a_readme_example_writes_its_part(readme, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "fixtures", tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", readme.read_text(), re.DOTALL)[1], {})
    assert mortice.read("part.step").volume == approx(8 - math.pi / 6)


@pytest.mark.parametrize(
    ("page", "printed"),
    [
        ("fragments", "plate & pin [0, 1] 3.14159"),
        ("sheets", "15.70796"),
        ("history", "modified"),
        ("measures", "96.34217"),
    ],
)
def test_the_example_of_a_page_of_the_manual_runs(page, printed, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs" / f"{page}.md").read_text(), re.DOTALL)[1], {})
    assert printed in capsys.readouterr().out


def test_the_example_of_acceleration_runs():
    pytest.importorskip("build123d")
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs" / "accelerate.md").read_text(), re.DOTALL)[1]
    done = subprocess.run([sys.executable, "-c", f"{example}print(plate.volume)"], capture_output=True, check=True)
    assert float(done.stdout) == approx(50_000 - 400 * 5 * math.pi * 1.5**2)


def run_batch(folder, *flags):
    (folder / "jobs").mkdir()
    for radius in (1, -2, 3):
        (folder / "jobs" / f"ball{radius}.json").write_text(json.dumps({"sphere": {"radius": radius}}))
    command = [sys.executable, PACKAGE / "examples" / "batch.py", folder / "jobs", folder / "results", *flags]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 1 and re.search(r"^ball-2: .*must be positive", done.stderr, re.MULTILINE), done.stderr
    volumes = [mortice.read(path).volume for path in sorted((folder / "results").iterdir())]
    assert volumes == approx([4 * math.pi / 3, 36 * math.pi])


def test_a_failed_job_costs_only_itself(tmp_path):
    pytest.importorskip("distributed")
    run_batch(tmp_path)


def test_jobs_run_on_a_given_scheduler(tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        run_batch(tmp_path, "--scheduler", cluster.scheduler_address)
