"""Pieces of XML Schema as text, from which the built-in XSDs are written."""

from __future__ import annotations

TEMP = "-temp"
"""Ends the name of the type that an entity extends if it drops inherited elements."""
HEADER = "name time_stamp author organization preprocessor_version originating_system authorization documentation"
CONTAINERS = "array list set bag array-unique array-optional array-optional-unique list-unique"


def xs(tag: str, /, *children: str, **attributes: str | int | None) -> str:
    """An element of XML Schema, without the attributes that are None or False. Names in the tables need no escapes."""
    start = f"xs:{tag}"
    for name, value in attributes.items():
        if value is True:
            start += f' {name}="true"'
        elif value is not None and value is not False:
            start += f' {name}="{value}"'
    return f"<{start}>{''.join(children)}</xs:{tag}>"


def qualified(name: str) -> str:
    """A name with its prefix, which is ``ifc`` unless it has one."""
    return name if ":" in name else f"ifc:{name}"


def occurrences(lower: int, upper: int | None) -> dict[str, str | int | None]:
    """The ``minOccurs`` and ``maxOccurs`` for those bounds, without the ones that are 1, which is the default."""
    occurs: dict[str, str | int | None] = {}
    if lower != 1:
        occurs["minOccurs"] = lower
    if upper != 1:
        occurs["maxOccurs"] = upper or "unbounded"
    return occurs


def lengths(lower: int, upper: int | None) -> str:
    """The ``minLength`` and ``maxLength`` facets for those bounds, where they limit anything."""
    shortest = xs("minLength", value=lower) if lower else ""
    longest = xs("maxLength", value=upper) if upper else ""
    return shortest + longest


def list_type(item: str, lower: int, upper: int | None, name: str | None = None) -> str:
    """A simple type for `lower` to `upper` words of the type `item`, with spaces between."""
    words = xs("simpleType", xs("list", itemType=qualified(item)))
    return xs("simpleType", xs("restriction", words, lengths(lower, upper)), name=name)


def enumeration(name: str | None, base: str, items: str) -> str:
    """A simple type that allows only the words in `items`."""
    values = [f'<xs:enumeration value="{item}"/>' for item in items.split()]
    return xs("simpleType", xs("restriction", *values, base=base), name=name)


def typed_attributes(**types: str) -> str:
    """The declaration of an XML attribute for each name, with its type."""
    return "".join(xs("attribute", name=name, type=type) for name, type in types.items())
