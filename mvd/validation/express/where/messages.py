"""The message for a broken WHERE rule: what it wanted, and what was found."""

from __future__ import annotations

import ast
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache

from mvd._base.text import listing
from mvd.model.protocol import Instance, Model, Value
from mvd.model.values import instances_in, untyped
from mvd.schema import Release
from mvd.validation.express.where.formula import Formula, formula
from mvd.validation.express.where.rulebook import WhereRule
from mvd.validation.express.where.wording import BY_CODE, BY_FORMULA
from mvd.validation.values import describe, describe_all

_TYPE_ASSIGNED = re.compile(r"SIZEOF\(IsTypedBy\) = 0 OR '(\w+)' IN TYPEOF\(IsTypedBy\[1\]\.RelatingType\)")
_USER_DEFINED = re.compile(r".*?(\w+) (?:<>|=) 'USERDEFINED'.*EXISTS\((\w+)\)\)*")


@cache
def _formula(rule: WhereRule, release: Release) -> Formula:
    return formula(rule.tree, release)


@cache
def requirement(rule: WhereRule, release: Release) -> str:
    """What `rule` wants: in plain words if there are any, else as a formula."""
    if rule.code in BY_CODE:
        return BY_CODE[rule.code]
    text = _formula(rule, release).text
    for pattern, words in BY_FORMULA:
        if match := re.fullmatch(pattern, text):
            return match.expand(words)
    return f"{'it ' if release.entity(rule.owner) else ''}must satisfy {text}"


def entity_message(rule: WhereRule, instance: Instance, release: Release) -> str:
    """Why `instance` breaks a rule of its entity."""
    text, attributes = _formula(rule, release)
    if match := _TYPE_ASSIGNED.fullmatch(text):
        return _wrong_type_object(instance, match[1], release)
    if match := _USER_DEFINED.fullmatch(text):
        chosen = next((name for name in attributes if untyped(instance.get(name)) == "USERDEFINED"), match[1])
        return f"{chosen} is USERDEFINED, so {match[2]} must say what it is; {match[2]} is unset"
    wanted = requirement(rule, release)
    if wanted.endswith("different names") and (names := _repeated_names(instance, attributes)):
        return f"{wanted}; found {names} more than once"
    found = ", ".join(_found(instance, attributes))
    return f"{wanted}; {found}" if found else wanted


def global_message(rule: WhereRule, model: Model) -> str:
    """Why `model` breaks a global rule."""
    entities = re.findall(r"by_type\('(\w+)'\)", ast.unparse(rule.tree))
    instances = [instance for entity in entities for instance in model.instances(entity)]
    wanted = requirement(rule, model.release)
    return f"{wanted}; found {describe_all(instances)}" if instances else wanted


def _wrong_type_object(instance: Instance, wanted: str, release: Release) -> str:
    types = [
        each for link in instances_in(instance.get("IsTypedBy")) for each in instances_in(link.get("RelatingType"))
    ]
    found = describe(types[0]) if types else "a relationship without a RelatingType"
    if release.entity(wanted) is None:  # IFC4 misspells IfcTransformerType.
        return f"the rule asks for a type object of {wanted}, which {release.name} does not define; found {found}"
    return f"its type object must be an {wanted}; found {found}"


def _found(instance: Instance, attributes: tuple[str, ...]) -> Iterator[str]:
    entity = instance.entity
    for name in attributes:
        if name in entity.inverses or (name in entity.attributes and not entity.attributes[name].derived):
            value = instance.get(name)
            yield f"{name} is {'empty' if value == [] else describe(value)}"


def _repeated_names(instance: Instance, attributes: tuple[str, ...]) -> str:
    values: list[Value] = [instance.get(name) for name in attributes]
    members = [
        each
        for member in instances_in(values)
        for each in instances_in(member.get("RelatingPropertyDefinition") or member)
    ]
    counts = Counter(describe(name) for member in dict.fromkeys(members) if (name := member.get("Name")) is not None)
    return listing(name for name, count in counts.items() if count > 1)
