"""Says why a template does not match an instance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mvd._base.text import listing
from mvd.engine.evaluation.members import Member, flatten
from mvd.engine.evaluation.walker import Walker, count_on
from mvd.engine.explanation.wording import condition_text, count_range, value_text
from mvd.engine.rules.template import AttributeRuleNode, EntityRuleNode, TemplateTree
from mvd.model.protocol import Instance
from mvd.view import RuleMessage


class _Fault(NamedTuple):
    depth: int
    needs: str
    found: str
    messages: tuple[RuleMessage, ...] = ()


def unmatched(
    tree: TemplateTree, instances: Sequence[Instance], walker: Walker
) -> tuple[str, str, tuple[RuleMessage, ...]]:
    """What the template needs, what was found where a row got furthest, and that Constraint's messages."""
    roots = [walker.site(tree.root, instance) for instance in instances]
    faults = [fault for root in roots for fault in _faults(root, 0, set())]
    if faults:
        deepest = max(faults, key=lambda fault: fault.depth)
        found = listing(sorted({fault.found for fault in faults if fault.needs == deepest.needs}))
        return deepest.needs, found, deepest.messages
    steps = [(step, root) for root in roots for step in root.steps()]
    if not steps:
        return f"a match of the template '{tree.name}'", "that it has no rules" if roots else "nothing to match", ()
    wanted = list(dict.fromkeys(_wanted(step) for step, _ in steps))
    others = sorted({name for step, root in steps for name in _types_present(step, root)})
    needs = wanted[0] if len(wanted) == 1 else f"one of {listing(wanted)}"
    return needs, f"only {listing(others)}" if others else "none", ()


def _faults(site: Member, depth: int, seen: set[tuple[EntityRuleNode, Instance | None]]) -> Iterator[_Fault]:
    if (site.branch, site.instance) in seen:
        return
    seen.add((site.branch, site.instance))
    walker = site.walker
    for step in site.steps():
        members = walker.members(step, site) if step.guarded else []
        if not step.guarded or (walker.satisfies(step, site) and walker.leads_to_guards(step, site)):
            continue
        candidates = walker.candidates(step, site)
        for each in step.parts:
            count = count_on(each, members)
            if each.bounds and not walker.satisfies(step, site):
                yield _Fault(depth, f"{count_range(*each.bounds)} of {step.attribute}", str(count or "none"))
        if not candidates:
            others = _types_present(step, site)
            yield _Fault(depth, _wanted(step), f"only {listing(others)}" if others else "none")
        for candidate in (each.on(branch) for each in candidates for branch in each.branch.sources):
            if guard := walker.broken_guard(candidate):
                needs = condition_text(guard.condition).replace("a value", step.attribute, 1)
                yield _Fault(depth + 1, needs, value_text(candidate), guard.source.messages)
            else:
                yield from _faults(candidate, depth + 1, seen)


def _wanted(step: AttributeRuleNode) -> str:
    """The attribute and, if they are entities, what its members have to be."""
    entities = [branch.entity for branch in step.branches if branch.entity and branch.all_steps]
    return f"{step.attribute} ({listing(entities, 3)})" if entities else step.attribute


def _types_present(step: AttributeRuleNode, owner: Member) -> list[str]:
    reader = owner.instance and owner.walker.reader(owner.instance.entity, step.attribute)
    if not reader or owner.instance is None:
        return []
    return sorted({type_name for _, type_name in flatten(reader[0](owner.instance), reader[1])})
