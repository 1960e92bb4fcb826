"""Time the pictures of a report against the meshes of `ifcopenshell.geom`, in CPU seconds.

python -m benchmarks.pictures VIEW MODEL... [--rounds 5]
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from statistics import median


def seconds_of_mvd(*arguments: str) -> float:
    """The CPU time of one run of `mvd`, with that of its child processes."""
    before = os.times()
    run = subprocess.run([sys.executable, "-m", "mvd", *arguments], capture_output=True, text=True)
    after = os.times()
    if run.stderr:
        sys.exit(run.stderr)
    return after.children_user + after.children_system - before.children_user - before.children_system


def seconds_of_ifcopenshell(model: str) -> float:
    """The CPU time that `ifcopenshell.geom` needs for the meshes of a model that is already open."""
    import ifcopenshell.geom

    file = ifcopenshell.open(model)
    began = time.process_time()
    for _ in ifcopenshell.geom.iterate(ifcopenshell.geom.settings(), file):
        pass
    return time.process_time() - began


def compare(view: str, model: str, rounds: int) -> str:
    """A line with the two median times for one model, their ratio, and the number of snapshots."""
    ours, theirs = [], []
    with tempfile.TemporaryDirectory() as folder:
        html, bcf = Path(folder, "report.html"), Path(folder, "report.bcf")
        arguments = "check", view, model, "-o", str(html), "-o", str(bcf)
        for _ in range(rounds):
            without = seconds_of_mvd(*arguments, "--no-pictures")
            ours.append(seconds_of_mvd(*arguments) - without)
            theirs.append(seconds_of_ifcopenshell(model))
        with zipfile.ZipFile(bcf) as archive:
            snapshots = sum(name.endswith(".png") for name in archive.namelist())
    if not snapshots:
        sys.exit(f"{model}: nothing was drawn")
    times = f"pictures {median(ours):.2f} s, ifcopenshell.geom {median(theirs):.2f} s"
    return f"{Path(model).name}: {snapshots} snapshots, {times}, ratio {median(ours) / median(theirs):.2f}"


def main() -> None:
    """Compare the models that the command line names."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("view")
    parser.add_argument("models", nargs="+")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    for model in options.models:
        print(compare(options.view, model, options.rounds))


if __name__ == "__main__":
    main()
