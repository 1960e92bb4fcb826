"""JUnit XML: a test suite for each file, and a test case for each concept and check."""

from __future__ import annotations

from collections import Counter
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from mvd._base.text import plural, printable
from mvd.report.outline import (
    CONCEPT_WORDS,
    NOTHING_APPLIED,
    FileOutline,
    ReportOutline,
    Section,
    concept_outcome,
    finding_line,
    join_present,
)

_TOTALS = {"failures": "failure", "errors": "error", "skipped": "skipped"}
"""Each attribute that counts test cases, with the child element that makes a case count."""


def render(outline: ReportOutline) -> bytes:
    """The XML. A case fails if it has an error (a new one, with a baseline). What was not checked is never a pass."""
    suites = Element("testsuites", name=printable(outline.report.view or "mvd validate"))
    for file in outline.files:
        _add_suite(suites, file)
    _set_totals(suites)
    del suites.attrib["skipped"]  # the schema of Jenkins' xUnit plugin allows it only on a suite
    indent(suites)
    content: bytes = tostring(suites, encoding="utf-8", xml_declaration=True)
    return content + b"\n"


def _add_element(parent: Element, tag: str, **attributes: str) -> Element:
    """Add a child to `parent`, with no control character in its attributes."""
    return SubElement(parent, tag, {name: printable(value) for name, value in attributes.items()})


def _set_totals(element: Element) -> None:
    """Set the attributes that count the test cases below `element`: all, failed, erroneous and skipped."""
    cases = list(element.iter("testcase"))
    element.set("tests", str(len(cases)))
    for attribute, tag in _TOTALS.items():
        total = sum(case.find(tag) is not None for case in cases)
        element.set(attribute, str(total))


def _add_suite(suites: Element, file: FileOutline) -> None:
    """Add the test suite of one model. It has a case of its own for an error, or for a view that did not apply."""
    path = file.result.path
    suite = _add_element(suites, "testsuite", name=path)
    if file.release_and_xsd:
        properties = _add_element(suite, "properties")
        _add_element(properties, "property", name="model", value=file.release_and_xsd)
    if file.result.error is not None:
        case = _add_element(suite, "testcase", classname=path, name="Checking the file")
        _add_element(case, "error", type="not-checked", message=file.result.error)
    elif file.nothing_applied:
        case = _add_element(suite, "testcase", classname=path, name="Checking the file")
        _add_element(case, "skipped", message=NOTHING_APPLIED)
    for name, section in zip(_case_names(file.sections), file.sections, strict=True):
        case = _add_element(suite, "testcase", classname=path, name=name)
        _add_outcome(case, path, section)
    _set_totals(suite)


def _case_names(sections: list[Section]) -> list[str]:
    """A test case's name for each section. A repeat is numbered, since CI servers merge cases that share a name."""
    names = []
    occurrences: Counter[str] = Counter()
    for section in sections:
        name = section.title
        if section.concept:
            name += f" ({section.concept.requirement or 'no level'})"
        occurrences[name] += 1
        names.append(name if occurrences[name] == 1 else f"{name} {occurrences[name]}")
    return names


def _add_outcome(case: Element, path: str, section: Section) -> None:
    """Mark a test case as an error, failed or skipped. Findings that do not fail it become its output."""
    failing: list[str] = []
    tolerated: list[str] = []
    for finding, state in section.findings:
        line = printable(finding_line(path, finding, state))
        if finding.severity == "error" and state != "remaining":
            failing.append(line)
        else:
            tolerated.append(line)
    reason = section.concept.reason if section.concept else None
    outcome = concept_outcome(section.concept) if section.concept else section.status
    message = join_present(": ", CONCEPT_WORDS[outcome], reason)
    if section.status == "not-evaluable" or section.is_refused:
        error = _add_element(case, "error", type=section.status, message=message)
        error.text = "\n".join(failing) or None
    elif failing:
        failure = _add_element(case, "failure", type=section.check, message=plural(len(failing), "error"))
        failure.text = "\n".join(failing)
    elif section.status in ("skipped", "not-applicable"):
        _add_element(case, "skipped", message=message)
    if tolerated:
        _add_element(case, "system-out").text = "\n".join(tolerated)
