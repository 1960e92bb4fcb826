"""The findings of `mvd validate` on public files are short and plain, and say what was expected and found."""

import re

import pytest

import mvd

NOT_PLAIN = re.compile(r"SIZEOF|TYPEOF|EXISTS|QUERY|--show-express|\.\.\.$")
LARGEST = 100_000


@pytest.mark.slow
def test_every_finding_on_the_small_public_files(reference):
    validator = mvd.Validator()
    paths = [*(reference / "corpus" / "models").iterdir(), *(reference / "suites").rglob("*.ifc")]
    findings = []
    for path in paths:
        if path.stat().st_size <= LARGEST:
            findings += validator.check(path).iter_findings()
    faults = [each for each in findings if each.check != "read" and each.code != "xsd-unavailable"]
    assert {each.check for each in faults} >= {"schema", "where", "psets"}
    assert [each for each in faults if not (each.key and each.expected and each.found)] == []
    assert [each for each in faults if len(each.message) > 240 or NOT_PLAIN.search(each.message)] == []
