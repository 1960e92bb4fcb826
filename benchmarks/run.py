"""Measure `mvd` and its peers as whole processes, and print the figures as Markdown.

    python -m benchmarks.run [--rounds 3] [--only step,xml] [--folder DIR]

The comparisons `small`, `real` and part of `shapes` need the reference material, at ../shared or MVD_REFERENCE.
"""

from __future__ import annotations

import argparse
import compileall
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.measure import Command, Failures, interleave

CHECKOUT = Path(__file__).resolve().parents[1]
REFERENCE = Path(os.environ.get("MVD_REFERENCE") or CHECKOUT.parent / "shared")
ELEMENTS = 10_000
FORMATS = {"STEP": "model.ifc", "ifcXML": "model.ifcxml"}
_FAULTS = (
    (r"((#\d+)=IFCBEAM\(')", r"\1x"),  # a GlobalId is too long
    (r"((#\d+)=IFCWALL\(.*)\$\);", r"\1.USERDEFINED.);"),  # CorrectPredefinedType
)


@dataclass
class FileSize:
    """A file, to compare a process's memory with."""

    path: Path

    @property
    def memory(self) -> float:
        """Its size in megabytes."""
        return self.path.stat().st_size / 1024**2


@dataclass
class Ratio:
    """The time or memory of `top` over that of `bottom`, with its target."""

    label: str
    top: Command
    bottom: Command | FileSize
    least: float | None = None
    most: float | None = None
    of: str = "time"

    def row(self) -> str:
        """The ratio, its target and whether that is met, as a row of a Markdown table."""
        value = getattr(self.top, self.of) / getattr(self.bottom, self.of)
        if self.least is None and self.most is None:
            return f"| {self.label} | {value:.2f} | | |"
        target = f"at least {self.least:g}" if self.least else f"at most {self.most:g}"
        is_met = (self.least or 0) <= value <= (self.most or value)
        return f"| {self.label} | {value:.2f} | {target} | {'met' if is_met else 'missed'} |"


@dataclass
class Bench:
    """The workloads and commands of one run. Each is made once, however many comparisons use it."""

    folder: Path
    commands: dict[str, Command] = field(default_factory=dict)

    def workload(self, elements: int = ELEMENTS, concepts: int = 40, shape: str = "main", *more: str) -> Path:
        """The folder of a workload, generated if it is not there. `more` are further options of the generator."""
        folder = self.folder / "-".join([shape, str(elements), str(concepts), *(Path(each).stem for each in more)])
        if not (folder / "expected.json").exists():
            options = ["--elements", str(elements), "--concepts", str(concepts), "--shape", shape, *more]
            subprocess.run([sys.executable, "-m", "benchmarks.generate", str(folder), *options], check=True)
        return folder

    def add(self, label: str, *arguments: str | Path, expected: Failures | None = None, files: int = 0) -> Command:
        """The command of that label, which runs Python with `arguments`. It is added if it is new."""
        return self.commands.setdefault(label, Command(label, list(map(str, arguments)), expected, files))

    def peer(self, label: str, *arguments: str | Path, expected: Failures | None = None) -> Command:
        """The command that runs a function of `benchmarks.peers`."""
        return self.add(label, "-m", "benchmarks.peers", *arguments, expected=expected)

    def mvd(self, label: str, *arguments: str | Path, expected: Failures | None = None, files: int = 1) -> Command:
        """The command that runs `mvd` and prints its JSON report."""
        return self.add(label, "-m", "mvd", *arguments, "--format", "json", expected=expected, files=files)

    def check(self, format: str, elements: int = ELEMENTS, concepts: int = 40, shape: str = "main") -> Command:
        """The command that checks a workload's model, in one of `FORMATS`, against its view."""
        folder = self.workload(elements, concepts, shape)
        label = f"mvd, {format}, {elements:,} elements"
        if concepts != 40:
            label += f", {concepts} concepts"
        if shape != "main":
            label += f", {shape}"
        return self.mvd(label, "check", folder / "view.mvdxml", folder / FORMATS[format], expected=_expected(folder))


def _expected(folder: Path) -> Failures:
    """The failures that the workload in `folder` has by construction."""
    failures: Failures = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    return failures


def step(bench: Bench) -> list[Ratio]:
    """Checking STEP, against ifcopenshell.mvd, ifctester and ifcfast."""
    folder, ours = bench.workload(), bench.check("STEP")
    model, expected = folder / "model.ifc", _expected(folder)
    theirs = bench.peer("ifcopenshell.mvd", "ifcopenshell_mvd", folder / "view.mvdxml", model, expected=expected)
    tester = bench.peer("ifctester", "ifctester", folder / "view.ids", model, expected=expected)
    from_ids = bench.mvd("mvd, STEP, the same as IDS", "check", folder / "view.ids", model)
    fast = bench.peer("ifcfast", "ifcfast", folder / "view.ids", model, expected=expected)
    bench.peer("ifcopenshell.open alone", "ifcopenshell_open", model)
    return [
        Ratio("STEP: ifcopenshell.mvd over mvd", theirs, ours, least=100),
        Ratio("STEP: ifctester over mvd", tester, ours, least=20),
        Ratio("STEP: ifcfast over mvd", fast, ours, least=8),
        Ratio("STEP: peak memory over file size", ours, FileSize(model), most=3.5, of="memory"),
        Ratio("STEP: mvd with the IDS over mvd with the mvdXML", from_ids, ours, most=1.2),
    ]


def xml(bench: Bench) -> list[Ratio]:
    """Checking and validating ifcXML, against only parsing it."""
    ours = bench.check("ifcXML")
    model = bench.workload() / "model.ifcxml"
    parse = bench.peer("lxml.etree.parse alone", "lxml_parse", model)
    return [
        Ratio("ifcXML with XSD over the bare parse, time", ours, parse, most=2.5),
        Ratio("ifcXML: peak memory over file size", ours, FileSize(model), most=3, of="memory"),
    ]


def elements(bench: Bench) -> list[Ratio]:
    """How time and memory grow with the number of elements."""
    ratios = []
    for name in FORMATS:
        large, usual = bench.check(name, 10 * ELEMENTS), bench.check(name)
        for of in ("time", "memory"):
            ratios.append(Ratio(f"Ten times the elements, {name}, {of}", large, usual, most=11, of=of))
    return ratios


def gigabyte(bench: Bench) -> list[Ratio]:
    """The memory that a STEP file of more than 1 GB takes."""
    folder = bench.workload(26 * ELEMENTS, 40, "main", "--step-only")
    model = folder / "model.ifc"
    ours = bench.mvd("mvd, STEP, 260,000 elements", "check", folder / "view.mvdxml", model, expected=_expected(folder))
    return [Ratio("A STEP file of 1 GB: peak memory over file size", ours, FileSize(model), most=3, of="memory")]


def concepts(bench: Bench) -> list[Ratio]:
    """How time grows with the number of concepts. In wide-set each is about another property."""
    ratios = [
        Ratio(f"400 concepts over 40, {name}", bench.check(name, concepts=400), bench.check(name), most=2)
        for name in FORMATS
    ]
    many, few = (bench.check("STEP", ELEMENTS // 5, count, "wide-set") for count in (400, 40))
    return [*ratios, Ratio("400 concepts over 40, wide-set, STEP", many, few, most=2)]


def _with_faults(bench: Bench, faults: str) -> Command:
    """The command that checks the main workload as STEP, where each element fails no concept, one or all."""
    folder = bench.workload(ELEMENTS, 40, "main", "--faults", faults)
    label = f"mvd, STEP, each element fails {faults}"
    return bench.mvd(label, "check", folder / "view.mvdxml", folder / "model.ifc", expected=_expected(folder))


def shapes(bench: Bench) -> list[Ratio]:
    """How time grows with the number of elements when they share sets, have wide sets, or are classified."""
    sizes = {"shared-set": ELEMENTS, "shared-type": ELEMENTS, "wide-set": ELEMENTS // 5}
    ratios = []
    for shape, size in sizes.items():
        for name in FORMATS:
            large = bench.check(name, size, shape=shape)
            tenth = bench.check(name, size // 10, shape=shape)
            ratios.append(Ratio(f"Ten times the elements, {shape}, {name}", large, tenth, most=12))
    if REFERENCE.is_dir():
        ratios.append(_uniclass(bench))
    return ratios


def _uniclass_codes(bench: Bench) -> tuple[Path, Path]:
    """A real view that lists every Uniclass code, and a file of those codes."""
    from lxml import etree

    view, codes = REFERENCE / "corpus/views/cafm_uniclass.mvdxml", bench.folder / "codes.txt"
    rules = [each.get("Parameters", "") for each in etree.parse(str(view)).iter("{*}TemplateRule")]
    codes.write_text("\n".join(each.split("'")[1] for each in rules if "Identification" in each), encoding="utf-8")
    return view, codes


def _uniclass(bench: Bench) -> Ratio:
    """How time grows with the number of elements under a real view that lists every Uniclass code."""
    view, codes = _uniclass_codes(bench)
    runs = []
    for size in (ELEMENTS, ELEMENTS // 10):
        model = bench.workload(size, 40, "classified", "--codes", str(codes)) / "model.ifc"
        runs.append(bench.mvd(f"mvd, cafm_uniclass.mvdxml, STEP, {size:,} elements", "check", view, model))
    return Ratio("Ten times the elements, cafm_uniclass.mvdxml", runs[0], runs[1], most=12)


def failing(bench: Bench) -> list[Ratio]:
    """What it costs to explain failures: models in which every element fails, over one in which all pass."""
    runs = {faults: _with_faults(bench, faults) for faults in ("none", "one", "all")}
    ratios = [
        Ratio("Every element fails a concept, over none", runs["one"], runs["none"], most=2),
        Ratio("Every element fails all its 10 concepts, over none", runs["all"], runs["none"]),
    ]
    if REFERENCE.is_dir():
        view, codes = _uniclass_codes(bench)
        for faults in ("none", "all"):
            model = bench.workload(ELEMENTS, 40, "classified", "--codes", str(codes), "--faults", faults) / "model.ifc"
            runs[faults] = bench.mvd(f"mvd, cafm_uniclass.mvdxml, each element fails {faults}", "check", view, model)
        ratios.append(Ratio("Every element fails cafm_uniclass.mvdxml, over none", runs["all"], runs["none"], most=2))
    return ratios


def small(bench: Bench) -> list[Ratio]:
    """Checking a small ifcXML file, against only compiling the whole XSD."""
    views, models = REFERENCE / "corpus/views", REFERENCE / "corpus/models"
    ours = bench.mvd("mvd, fasteners.ifcxml", "check", views / "fastener_root.mvdxml", models / "fasteners.ifcxml")
    whole = bench.peer("lxml compiling the whole XSD", "lxml_compile", REFERENCE / "standards/xsd/IFC4_ADD2_TC1.xsd")
    bench.add("mvd --help", "-m", "mvd", "--help")
    return [Ratio("Compiling the whole XSD over checking a small file", whole, ours, least=20)]


def validate(bench: Bench) -> list[Ratio]:
    """The schema and WHERE checks on a model with planted faults, against ifcopenshell.validate."""
    model, text = bench.folder / "faulty.ifc", (bench.workload() / "model.ifc").read_text("utf-8")
    flagged: Failures = {"flagged": []}
    for pattern, fault in _FAULTS:
        flagged["flagged"] += [each[2] for each in re.finditer(pattern, text)][:10]
        text = re.sub(pattern, fault, text, count=10)
    model.write_text(text, "utf-8")
    ours = bench.mvd("mvd validate, schema and WHERE", "validate", model, "--only", "schema,where", expected=flagged)
    theirs = bench.peer("ifcopenshell.validate", "ifcopenshell_validate", model, expected=flagged)
    return [Ratio("ifcopenshell.validate over mvd validate", theirs, ours, least=20)]


def agreements(bench: Bench) -> list[Ratio]:
    """What the implementer agreements add to `mvd validate`, and how they grow with the number of elements."""
    ratios = []
    for case, options in {"in no storey": (), "in a storey": ("--storey", "--step-only")}.items():
        model = bench.workload(ELEMENTS, 40, "main", *options) / "model.ifc"
        plain = bench.mvd(f"mvd validate, elements {case}", "validate", model)
        checks = "schema,where,psets,agreements"
        both = bench.mvd(f"mvd validate with the agreements, elements {case}", "validate", model, "--only", checks)
        ratios.append(Ratio(f"validate with the agreements over without, elements {case}", both, plain, most=1.5))
    alone = []
    for size in (10 * ELEMENTS, ELEMENTS):
        model = bench.workload(size) / "model.ifc"
        alone.append(bench.mvd(f"The agreements alone, {size:,} elements", "validate", model, "--only", "agreements"))
    return [*ratios, Ratio("Ten times the elements, agreements", alone[0], alone[1], most=11)]


def batch(bench: Bench) -> list[Ratio]:
    """Forty models on one core, against two."""
    folder, copies = bench.workload(ELEMENTS // 10), bench.folder / "batch"
    copies.mkdir(exist_ok=True)
    for number in range(40):
        shutil.copy(folder / "model.ifc", copies / f"{number}.ifc")
    arguments, expected = ("check", folder / "view.mvdxml", copies, "--jobs"), _expected(folder)
    one, two = (
        bench.mvd(f"mvd, 40 STEP files of 1,000 elements, --jobs {jobs}", *arguments, jobs, expected=expected, files=40)
        for jobs in "12"
    )
    return [Ratio("A batch on one core over two", one, two, least=1.7)]


def real(bench: Bench) -> list[Ratio]:
    """Real views on the largest real models, and the largest built-in view. They have only their times."""
    corpus = REFERENCE / "corpus"
    for view in ("views/ReferenceView_V1-2.mvdxml", "ids/IDS_demo_BIM-basis-ILS.ids"):
        for model in ("xbim_samplehouse_ifc4.ifc", "tue_duplex_modified.ifc"):
            bench.mvd(f"mvd, {Path(view).name} on {model}", "check", corpus / view, corpus / "models" / model)
    bench.mvd("mvd, general-usage on house.ifcxml", "check", "general-usage", CHECKOUT / "examples/house.ifcxml")
    return []


COMPARISONS: dict[str, Callable[[Bench], list[Ratio]]] = {
    each.__name__: each
    for each in (step, xml, elements, gigabyte, concepts, shapes, failing, small, validate, agreements, batch, real)
}


def main() -> None:
    """Run the comparisons that the command line names, and print their tables."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", default=",".join(COMPARISONS), help="from: %(default)s")
    parser.add_argument("--folder", type=Path, help="keep the workloads here (3 GB), to use them again")
    options = parser.parse_args()
    names = options.only.split(",")
    if unknown := set(names) - set(COMPARISONS):
        parser.error(f"no comparison is called {', '.join(sorted(unknown))}")
    if not REFERENCE.is_dir():
        print(f"Left out, for want of {REFERENCE}: small, real and cafm_uniclass.mvdxml.\n")
        names = [name for name in names if name not in ("small", "real")]
    # An installed package has its bytecode, as the peers do; a checkout may not.
    compileall.compile_dir(CHECKOUT / "mvd", quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.folder or Path(scratch))
        bench.folder.mkdir(parents=True, exist_ok=True)
        ratios = []
        for name in names:
            ratios += COMPARISONS[name](bench)
        interleave(list(bench.commands.values()), options.rounds)
    print("| Ratio | Measured | Target | |\n|---|--:|---|---|", *(ratio.row() for ratio in ratios), sep="\n")
    print("\n| Process | Median | Range | Peak memory |\n|---|--:|--:|--:|")
    for each in bench.commands.values():
        spread = f"{min(each.seconds):.2f} to {max(each.seconds):.2f} s"
        print(f"| {each.label} | {each.time:.2f} s | {spread} | {each.memory:,.0f} MB |")


if __name__ == "__main__":
    main()
