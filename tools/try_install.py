"""Install the project outside the checkout, in a clean environment, and check a model with it.

python -m tools.try_install wheel    from a wheel that is built from the sdist
python -m tools.try_install git      from the checkout's last commit, by a git URL

With --no-compiler the build finds no C compiler, and has to fall back on the scanner in Python.
"""

from __future__ import annotations

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]


def _wheel(folder: Path) -> str:
    """Build the sdist and from it the wheel in `folder`, and return the wheel's path."""
    command = [sys.executable, "-m", "build", "--no-isolation", "--outdir", str(folder), str(CHECKOUT)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return str(next(folder.glob("*.whl")))


def main() -> None:
    """Install, check the example house, and exit with a message unless the result is as expected."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("source", choices=["wheel", "git"])
    parser.add_argument("--no-compiler", action="store_true")
    options = parser.parse_args()
    source, scanner = options.source, "Python" if options.no_compiler else "compiled"
    os.environ.pop("MVD_SCANNER", None)
    if options.no_compiler:
        os.environ["CC"] = "no-such-compiler"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        requirement = _wheel(folder / "dist") if source == "wheel" else f"git+{CHECKOUT.as_uri()}"
        venv.create(folder / "env", with_pip=True)
        scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
        install = [str(scripts / "python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        subprocess.run([*install, "--no-compile", requirement], check=True)
        shutil.copy(CHECKOUT / "examples" / "house.ifcxml", folder)
        environment = {key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "MVD_XSD_DIR")}
        version = subprocess.check_output([str(scripts / "mvd"), "--version"], cwd=folder, env=environment, text=True)
        if f"({scanner} scanner)" not in version:
            sys.exit(f"installed from {source}, it should have the {scanner} scanner, and says: {version}")
        output = subprocess.run(
            [str(scripts / "mvd"), "check", "handover", "house.ifcxml", "--format", "json", "-o", "report.html"],
            cwd=folder,
            env={**environment, "MVD_DATA_DIR": str(folder / "data")},
            check=True,
            stdout=subprocess.PIPE,
        ).stdout
    (file,) = json.loads(output)["files"]
    passed = sum(concept["passed"] for concept in file["concepts"])
    if file["xsd"] != {"status": "valid", "source": "built-in"} or not passed:
        sys.exit(f"installed from {source}, the check gave XSD {file['xsd']} and {passed} passes")
    print(f"Installed from {source} with the {scanner} scanner: valid by the built-in XSD, and {passed} checks passed.")


if __name__ == "__main__":
    main()
