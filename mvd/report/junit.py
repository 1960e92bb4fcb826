"""JUnit XML: a test suite for each file, and a test case for each concept and check."""

from __future__ import annotations

from collections import Counter
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from mvd._base.text import plural, printable
from mvd.report.outline import (
    CONCEPT_WORDS,
    NOTHING_APPLIED,
    FileOutline,
    Outline,
    Section,
    one_line,
)

_TOTALS = {"failures": "failure", "errors": "error", "skipped": "skipped"}


def render(outline: Outline) -> bytes:
    """A case fails if it has an error finding (a new one, with a baseline). What was not checked is never a pass."""
    suites = _element(None, "testsuites", name=outline.report.view or "mvd validate")
    for file in outline.files:
        _suite(suites, file)
    _count(suites)
    indent(suites)
    content: bytes = tostring(suites, encoding="utf-8", xml_declaration=True)
    return content + b"\n"


def _element(parent: Element | None, tag: str, **attributes: str) -> Element:
    safe = {name: printable(value) for name, value in attributes.items()}
    return Element(tag, safe) if parent is None else SubElement(parent, tag, safe)


def _count(element: Element) -> None:
    cases = list(element.iter("testcase"))
    element.set("tests", str(len(cases)))
    for attribute, tag in _TOTALS.items():
        element.set(attribute, str(sum(case.find(tag) is not None for case in cases)))


def _suite(suites: Element, file: FileOutline) -> None:
    path = file.result.path
    suite = _element(suites, "testsuite", name=path)
    if file.basis:
        _element(_element(suite, "properties"), "property", name="model", value=file.basis)
    if file.result.error is not None:
        case = _element(suite, "testcase", classname=path, name="Checking the file")
        _element(case, "error", type="not-checked", message=file.result.error)
    elif file.nothing_applied:
        case = _element(suite, "testcase", classname=path, name="Checking the file")
        _element(case, "skipped", message=NOTHING_APPLIED)
    names: Counter[str] = Counter()
    for section in file.sections:
        name = f"{section.title} ({section.concept.requirement or 'no level'})" if section.concept else section.title
        # CI servers merge cases that share a name.
        names[name] += 1
        case = _element(suite, "testcase", classname=path, name=name if names[name] == 1 else f"{name} {names[name]}")
        _outcome(case, path, section)
    _count(suite)


def _outcome(case: Element, path: str, section: Section) -> None:
    failing: list[str] = []
    tolerated: list[str] = []
    for entry in section.entries:
        fails = entry[0].severity == "error" and entry[1] != "remaining"
        (failing if fails else tolerated).append(printable(one_line(path, entry)))
    reason = section.concept.reason if section.concept else None
    message = ": ".join(filter(None, (CONCEPT_WORDS[section.status], reason)))
    if section.status == "not-evaluable":
        _element(case, "error", type="not-evaluable", message=message).text = "\n".join(failing) or None
    elif failing:
        failure = _element(case, "failure", type=section.check, message=plural(len(failing), "error"))
        failure.text = "\n".join(failing)
    elif section.status in ("skipped", "not-applicable"):
        _element(case, "skipped", message=message)
    if tolerated:
        _element(case, "system-out").text = "\n".join(tolerated)
