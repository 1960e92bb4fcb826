"""The keys of findings that release 1.0 wrote without one, read from their messages.

The patterns are those of that release's wording. They stay as they are when messages are reworded.
"""

from __future__ import annotations

import re

from mvd._base.keys import count_token, name_token
from mvd.results import NOT_EVALUABLE_KEY, REST_UNCHECKED_TOKEN, Finding

_NUMBER = r"[0-9][0-9,]{0,17}"
_BOUNDS = (
    rf"(?:at least (?P<least>{_NUMBER})|at most (?P<most>{_NUMBER})|exactly (?P<exactly>{_NUMBER})"
    rf"|(?P<lower>{_NUMBER}) to (?P<upper>{_NUMBER})|no)"
)
_FOUND = rf"; found (?P<found>none|{_NUMBER})"
_OCCURRENCES = re.compile(rf"needs {_BOUNDS} [^;]*{_FOUND}$")
_SIZE = re.compile(rf"must have {_BOUNDS} [^;]*{_FOUND}")
_ATTRIBUTE = re.compile(r"([A-Z]\w*)(?:\[\d+\])* (?:must |is mandatory)")
_ATTRIBUTE_OF_TYPE_RULE = re.compile(r"an Ifc\w+ .*?; ([A-Z]\w*) has ")
_STANDARD_PATH = r"(?:Pset|Qto)_[^;']*?"
_SET_OR_PROPERTY = re.compile(rf"(?:the defined values of )?({_STANDARD_PATH}) (?:must be an|is for) ")
_UNKNOWN_SET = re.compile(r"'(.*)' is not a standard set; ", re.DOTALL)
# A text of more than 60 characters was cut short, and gives no key.
_QUOTED = r"'(.{0,60}?)'(?:; did you mean | \(by the templates |$)"
_UNKNOWN_PROPERTY = re.compile(rf"({_STANDARD_PATH}) defines no {_QUOTED}")
_UNLISTED_VALUE = re.compile(rf"({_STANDARD_PATH}) must be one of .*?; found {_QUOTED}")
_XSD_SUBJECT = re.compile(r"(?:(?P<attribute>\S+) of )?<(?P<tag>[^<>]+)>")
_XSD_DETAIL = re.compile(r" cannot have the attribute ([^; ]+)|: the attribute '([^']+)' is required|: '(.*)' is not ")


def key_from_message(finding: Finding) -> str | None:
    """The key that a finding would have today. None if its message does not tell."""
    if finding.check == "concept" and finding.code == "occurrences":
        return _count_key(_OCCURRENCES.search(finding.message))
    if finding.check == "schema":
        return _schema_key(finding)
    if finding.check == "where":
        return _where_key(finding)
    if finding.check == "psets":
        return _psets_key(finding.message)
    if finding.check == "xsd":
        return _xsd_key(finding.message)
    return None


def _count_key(match: re.Match[str] | None) -> str | None:
    """The token for a count, from its bounds in words and the number that was found."""
    if match is None:
        return None
    found = 0 if match["found"] == "none" else _number(match["found"])
    if match["least"]:
        return count_token(found, _number(match["least"]), None)
    lower = match["exactly"] or match["lower"] or "0"
    upper = match["exactly"] or match["upper"] or match["most"] or "0"
    return count_token(found, _number(lower), _number(upper))


def _number(text: str) -> int:
    return int(text.replace(",", ""))


def _schema_key(finding: Finding) -> str | None:
    """The attribute that a message starts with, and how far its size is out of bounds if that is the fault."""
    if finding.code == "abstract-instance":
        return finding.entity
    attribute = _ATTRIBUTE.match(finding.message)
    if attribute is None:
        return None
    if finding.code not in ("aggregate-size", "inverse-cardinality"):
        return attribute[1]
    count = _count_key(_SIZE.search(finding.message))
    return None if count is None else f"{attribute[1]} {count}"


def _where_key(finding: Finding) -> str | None:
    """The key of a rule without a verdict, or the attribute that breaks a type's rule. Otherwise the code says all."""
    if finding.message.startswith("not evaluable: "):
        return NOT_EVALUABLE_KEY
    attribute = _ATTRIBUTE_OF_TYPE_RULE.match(finding.message)
    return attribute[1] if attribute else None


def _xsd_key(message: str) -> str | None:
    """The element that a message is about, with its attribute and its bad value if they are named."""
    subject = _XSD_SUBJECT.match(message)
    if subject is None:
        return None
    names = [subject["tag"], subject["attribute"]]
    if detail := _XSD_DETAIL.match(message, subject.end()):
        names += detail.groups()
    key = name_token(*filter(None, names))
    return f"{key} {REST_UNCHECKED_TOKEN}" if message.endswith(" is not validated)") else key


def _psets_key(message: str) -> str | None:
    """The set or property that a message is about, with the name or value that is not known."""
    for pattern in (_UNKNOWN_SET, _UNKNOWN_PROPERTY, _UNLISTED_VALUE, _SET_OR_PROPERTY):
        match = pattern.match(message)
        if match:
            return name_token(*match.groups())
    return None
