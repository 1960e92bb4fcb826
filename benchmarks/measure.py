"""Times whole processes, in turns, and checks what each of them found."""

from __future__ import annotations

import json
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

Failures = dict[str, list[str]]

# A process starts with its parent's peak memory, so the parent has to be a small one.
_STOPWATCH = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
seconds = time.perf_counter() - started
print("", seconds, usage.ru_maxrss, os.waitstatus_to_exitcode(status), file=sys.stderr)
"""


@dataclass
class Command:
    """One side of a comparison. `expected` gives the failures that it has to report, by concept.

    A command that prints a report of `mvd` has to have checked that many `files` in full.
    """

    label: str
    arguments: Sequence[str]
    expected: Failures | None = None
    files: int = 0
    seconds: list[float] = field(default_factory=list)
    megabytes: list[float] = field(default_factory=list)

    @property
    def time(self) -> float:
        """The median of the runs' times, in seconds."""
        return statistics.median(self.seconds)

    @property
    def memory(self) -> float:
        """The median of the runs' peak memory, in megabytes."""
        return statistics.median(self.megabytes)

    def run(self) -> None:
        """Run the command once, and note its time and memory. Exit unless it did its work."""
        with tempfile.TemporaryFile() as output:
            command = [sys.executable, "-S", "-c", _STOPWATCH, sys.executable, *self.arguments]
            done = subprocess.run(command, stdout=output, stderr=subprocess.PIPE, text=True, check=True)
            seconds, peak, status = map(float, done.stderr.split()[-3:])
            self.seconds.append(seconds)
            self.megabytes.append(peak / (1024**2 if sys.platform == "darwin" else 1024))
            output.seek(0)
            has_reported_failures = self.files and status in (1, 2) and output.peek(1)
            if status and not has_reported_failures:
                sys.exit(f"{self.label} ended with status {status:g}: {done.stderr}")
            if self.files or self.expected is not None:
                self.verify(json.load(output))

    def verify(self, output: Any) -> None:
        """Exit unless the output shows that the work was done."""
        results = [_failures(file, self.expected is None) for file in output["files"]] if self.files else [output]
        if self.files and len(results) != self.files:
            sys.exit(f"{self.label} reports {len(results)} files, not {self.files}")
        if self.expected is not None and any(_sets(found) != _sets(self.expected) for found in results):
            sys.exit(f"{self.label} reports other failures than the workload has")


def _failures(file: Any, is_real_view: bool) -> Failures:
    """The failures in one file of a report. Only a real view may have concepts that cannot be evaluated."""
    xsd = "valid" if file["path"].endswith(".ifcxml") else "skipped"
    has_worked = {"where", "agreements"} & set(file["checks"]) or any(each["applicable"] for each in file["concepts"])
    if (file["error"] and not is_real_view) or not has_worked or file["xsd"]["status"] != xsd:
        sys.exit(f"{file['path']} was not fully checked: {file['error'] or file['xsd']}")
    failures = {}
    for concept in file["concepts"]:
        failures[concept["name"]] = [finding["global_id"] for finding in concept["findings"]]
    failures["flagged"] = [finding["id"] for finding in file["findings"] if finding["severity"] == "error"]
    return failures


def _sets(failures: Failures) -> dict[str, set[str]]:
    """The failures without their order, and without the concepts that have none."""
    return {name: set(ids) for name, ids in failures.items() if ids}


def interleave(commands: Sequence[Command], rounds: int) -> None:
    """Run each command once per round, so that a change in the machine's speed meets them all alike."""
    for number in range(1, rounds + 1):
        for command in commands:
            command.run()
            print(f"round {number}: {command.label}: {command.seconds[-1]:.2f} s", file=sys.stderr, flush=True)
