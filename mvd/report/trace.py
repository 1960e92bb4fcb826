"""The explanation of one instance, as a tree of text or as JSON."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import asdict

from mvd._base.text import plural, printable
from mvd.engine.explanation.trace import ConceptTrace, Explanation, RuleTrace

_VERDICTS = {True: "yes", False: "no ", None: "n/a"}
_MOST_CHILDREN = 50
_MOST_FINDINGS = 5


def explanation_json(explanation: Explanation) -> str:
    return json.dumps(asdict(explanation), indent=1)


def explanation_text(explanation: Explanation, *, everything: bool = False) -> str:
    """The concepts of the instance's entity or, with `everything`, all of them and every rule spelt out."""
    name = f'"{explanation.name}"' if explanation.name else None
    line = f"(line {explanation.line})" if explanation.line else None
    lines = [" ".join(filter(None, (explanation.entity, explanation.global_id or explanation.id, name, line)))]
    lines += [
        f"{finding.severity} in the model{f', line {finding.line}' if finding.line else ''}: {finding.message}"
        for finding in explanation.findings[:_MOST_FINDINGS]
    ]
    if len(explanation.findings) > _MOST_FINDINGS:
        lines.append(f"and {len(explanation.findings) - _MOST_FINDINGS:,} more, which `mvd check` lists")
    shown = [each for each in explanation.concepts if everything or each.of_entity]
    for concept in shown:
        lines += ["", *_concept(concept, everything)]
    if hidden := len(explanation.concepts) - len(shown):
        lines += ["", f"For other entities: {plural(hidden, 'concept')}, which --all lists."]
    return "\n".join(map(printable, lines))


def _concept(concept: ConceptTrace, everything: bool) -> Iterator[str]:
    level = f" ({concept.requirement})" if concept.requirement else ""
    yield f"{concept.status}  {concept.root} / {concept.name}{level}" + (
        f": {concept.reason}" if concept.reason else ""
    )
    for heading, rule in (("applies if", concept.applicability), ("rules", concept.rules)):
        if rule is not None:
            yield f"  {heading}"
            yield from _rule(rule, "    ", everything)


def _rule(rule: RuleTrace, indent: str, everything: bool) -> Iterator[str]:
    yield f"{indent}{_VERDICTS[rule.verdict]}  {rule.text}" + (f"  [view line {rule.line}]" if rule.line else "")
    if rule.found:
        yield f"{indent}     found {rule.found}"
    if rule.is_stated and not everything:
        return
    for child in rule.children[:_MOST_CHILDREN]:
        yield from _rule(child, indent + "  ", everything)
    if len(rule.children) > _MOST_CHILDREN:
        yield f"{indent}  and {len(rule.children) - _MOST_CHILDREN:,} more, which --format json lists"
