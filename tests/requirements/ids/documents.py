"""Small IDS documents for the tests, and their verdicts on small models."""

from xml.sax.saxutils import escape, quoteattr

import mvd

PARAMETERS = {
    "entity": ("name", "predefinedType"),
    "attribute": ("name", "value"),
    "property": ("propertySet", "baseName", "value"),
    "classification": ("value", "system"),
    "material": ("value",),
}


class Markup(str):
    """XML, as opposed to the text of a simpleValue."""


def restriction(base="string", **parts):
    """An xs:restriction. A list gives one element for each of its members."""
    elements = ""
    for name, values in parts.items():
        for value in values if isinstance(values, list) else [values]:
            elements += f"<xs:{name} value={quoteattr(str(value))}/>"
    return Markup(f'<xs:restriction base="xs:{base}">{elements}</xs:restriction>')


def pattern(text):
    return restriction(pattern=text)


def attributes_text(attributes):
    return "".join(f" {name}={quoteattr(str(value))}" for name, value in attributes.items())


def facet(kind, *values, **attributes):
    """A facet with its parameters in the order of ids.xsd. None leaves one out."""
    inner = ""
    for name, value in zip(PARAMETERS[kind], values, strict=False):
        if value is not None:
            content = value if isinstance(value, Markup) else f"<simpleValue>{escape(value)}</simpleValue>"
            inner += f"<{name}>{content}</{name}>"
    return f"<{kind}{attributes_text(attributes)}>{inner}</{kind}>"


def part_of(*entity, **attributes):
    return f"<partOf{attributes_text(attributes)}>{facet('entity', *entity)}</partOf>"


WALLS = facet("entity", "IFCWALL")


def specification(*requirements, applicability=WALLS, occurs=(0, "unbounded"), **attributes):
    """One specification: its start tag, its applicability and each requirement on a line of their own."""
    attributes = {"name": "S", "ifcVersion": "IFC2X3 IFC4", **attributes}
    return (
        f"<specification{attributes_text(attributes)}>\n"
        f'<applicability minOccurs="{occurs[0]}" maxOccurs="{occurs[1]}">{applicability}</applicability>'
        "<requirements>\n" + "".join(f"{each}\n" for each in requirements) + "</requirements></specification>\n"
    )


def document(*specifications):
    """An IDS whose first specification starts on line 3, with its applicability on 4 and its requirements from 5."""
    return (
        '<ids xmlns="http://standards.buildingsmart.org/IDS" xmlns:xs="http://www.w3.org/2001/XMLSchema">\n'
        f"<info><title>T</title></info><specifications>\n{''.join(specifications)}</specifications></ids>\n"
    )


def load(text, **options):
    return mvd.load_view(text.encode(), name="t.ids", **options)


def check(text, model):
    return mvd.check(load(text), model.text().encode())


def failing(requirement, model, applicability=WALLS):
    """The names of the instances that fail one requirement."""
    [concept] = check(document(specification(requirement, applicability=applicability)), model).files[0].concepts
    assert concept.status in ("pass", "fail")
    return {finding.name for finding in concept.findings}


def selected(applicability, model):
    """The names of the instances that an applicability selects."""
    report = check(document(specification(applicability=applicability, occurs=(0, 0))), model)
    return {finding.name for finding in report.files[0].concepts[-1].findings}
