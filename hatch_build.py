"""Compiles the scanner when a wheel is built. Without a C compiler the wheel gets only the scanner's Python twin.

`python hatch_build.py` compiles it in the checkout. With `MVD_SCANNER=compiled`, a failure to compile is an error.
"""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).resolve().parent
FOLDER = Path("mvd", "model", "scanner")


def compile_scanner(target: Path) -> Path:
    """Compile the scanner into the folder `target`, and return the file."""
    from Cython.Build import cythonize
    from setuptools import Distribution, Extension

    with tempfile.TemporaryDirectory() as scratch:
        # Short relative paths keep the names of the compiler's own files within what Windows allows.
        sources = shutil.copytree(ROOT / FOLDER, Path(scratch, "s"), ignore=shutil.ignore_patterns("*.py", "__*"))
        before = Path.cwd()
        os.chdir(sources)
        try:
            extension = Extension("mvd.model.scanner.compiled", ["compiled.pyx"])
            command = Distribution({"ext_modules": cythonize([extension], quiet=True)}).get_command_obj("build_ext")
            command.ensure_finalized()
            command.run()
            (built,) = map(Path, command.get_outputs())
            # A process that has the old file loaded would crash if it were overwritten.
            (target / built.name).unlink(missing_ok=True)
            return Path(shutil.copy(built, target))
        finally:
            os.chdir(before)


class ScannerHook(BuildHookInterface[Any]):
    """Adds the compiled scanner to a wheel, or to the checkout of an editable installation."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        if os.environ.get("MVD_SCANNER") == "python":
            return
        try:
            built = compile_scanner(ROOT / FOLDER if version == "editable" else Path(self._scratch.name))
        except Exception as error:  # each platform has its own errors for a missing compiler
            if os.environ.get("MVD_SCANNER") == "compiled":
                raise
            print(f"mvd: the scanner was not compiled, so its slower Python twin is used: {error}", file=sys.stderr)
            return
        if version != "editable":
            build_data["force_include"][str(built)] = (FOLDER / built.name).as_posix()
            build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()


if __name__ == "__main__":
    print(compile_scanner(ROOT / FOLDER))
