import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from mvd.cli import main

HOUSE = Path(__file__).parents[2] / "examples" / "house.ifcxml"
VIEW = """\
format: 1
name: v
release: IFC4
exchanges: [A, B]
roots:
  - entity: IfcDoor
    concepts:
      - {name: Named, require: {attribute: Name}}
      - {name: Wide, level: {A: recommended, B: mandatory}, require: {attribute: OverallWidth, min: 900}}
  - entity: IfcRamp
    concepts:
      - {name: Named, require: {attribute: Name}}
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sub").mkdir()
    shutil.copy(HOUSE, "sub/h.ifcxml")
    Path("sub/v.yaml").write_text(VIEW, encoding="utf-8")

    def invoke(*cases, view="sub/v.yaml", options=()):
        lines = "".join(f"  - {{{'' if 'model' in case else 'model: h.ifcxml, '}{case}}}\n" for case in cases)
        if cases:
            Path("sub/v.cases.yaml").write_text(f"format: 1\ncases:\n{lines}", encoding="utf-8")
        return CliRunner().invoke(main, ["test", view, *options])

    return invoke


@pytest.mark.parametrize("view", ["sub/v.yaml", "sub/v.mvdxml"])
def test_cases_and_coverage(run, view):
    CliRunner().invoke(main, ["build", "sub/v.yaml"])
    cases = [
        "concept: Named, root: IfcDoor, expect: pass",
        "concept: Named, root: IfcRamp, expect: not-applicable",
        "concept: Wide, expect: fail, failing: [Store door]",
        "concept: Wide, exchange: A, expect: warning, failing: store-door",
    ]
    result = run(*cases, view=view)
    assert result.exit_code == 0
    assert result.output == (
        "PASS  4 of 4 cases as expected, 2 of 3 concepts covered\n\n"
        "No case covers:\n  IfcRamp: Named\n\nNo case fails:\n  IfcDoor: Named\n"
    )
    assert run(*cases, view=view, options=["--strict"]).exit_code == 1


@pytest.mark.parametrize(
    ("case", "fault"),
    [
        ("concept: Wide, expect: pass", "IfcDoor: Wide, on h.ifcxml: expected pass, got fail (Store door: "),
        ("concept: Wide, expect: warning", "expected warning, got fail"),
        ("concept: Named, expect: pass", "IfcRamp: Named, on h.ifcxml: expected pass, got not-applicable"),
        ("concept: Wide, expect: fail, failing: Front door", "also failing: Store door; not failing: Front door"),
    ],
)
def test_an_unexpected_verdict_fails(run, case, fault):
    result = run(case)
    assert (result.exit_code, result.output[:4]) == (1, "FAIL")
    assert "sub/v.cases.yaml:3  " in result.output
    assert fault in result.output


def test_a_concept_that_is_not_evaluable_meets_no_expectation(run):
    CliRunner().invoke(main, ["build", "sub/v.yaml"])
    path = Path("sub/v.mvdxml")
    path.write_bytes(path.read_bytes().replace(b"OverallWidth[Value]", b"Other[Value]"))
    result = run("concept: Wide, expect: fail", view=str(path))
    assert (result.exit_code, "got not-evaluable" in result.output) == (1, True)


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ("concept: Wdie, expect: pass", "unknown concept 'Wdie'; did you mean Wide?"),
        ("concept: Wide, root: IfcDor, expect: pass", "did you mean IfcDoor?"),
        ("concept: Wide, exchange: C, expect: pass", "the view has no exchange 'C'"),
        ("concept: Wide, expect: fails", "did you mean fail?"),
        ("concept: Wide, expect: pass, failing: x", "nothing is failing"),
        ("concept: Wide", "the key 'expect' is missing"),
        ("model: gone.ifc, concept: Wide, expect: fail", "gone.ifc: no such file"),
    ],
)
def test_a_case_that_cannot_run_is_an_error(run, case, cause):
    result = run(case)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith("mvd: sub/v.cases.yaml:3: ")
    assert cause in result.stderr


def test_a_damaged_model_confirms_nothing(run):
    house = HOUSE.read_text(encoding="utf-8")
    Path("sub/h.ifcxml").write_text(house.replace('id="store-door"', 'id="other"'), encoding="utf-8")
    result = run("concept: Named, root: IfcDoor, expect: pass")
    assert (result.exit_code, "the model is damaged" in result.stderr) == (2, True)


def test_a_view_without_cases_does_not_pass(run):
    result = run()
    assert (result.exit_code, "write them in sub/v.cases.yaml" in result.stderr) == (2, True)
