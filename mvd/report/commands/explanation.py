"""The explanation of one instance, as a tree of text or as JSON."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import asdict

from mvd._base.text import plural, printable
from mvd.engine.trace import ConceptTrace, Explanation, RuleTrace
from mvd.report.outline import join_present

_VERDICTS = {True: "yes", False: "no ", None: "n/a"}
_MOST_CHILDREN = 50
_MOST_FINDINGS = 5


def explanation_json(explanation: Explanation) -> str:
    """The whole explanation as JSON."""
    return json.dumps(asdict(explanation), indent=1)


def explanation_text(explanation: Explanation, *, everything: bool = False) -> str:
    """The concepts of the instance's entity or, with `everything`, all of them and every rule spelt out."""
    lines = [_instance_line(explanation), *_finding_lines(explanation)]
    shown = [concept for concept in explanation.concepts if everything or concept.of_entity]
    for concept in shown:
        lines.append("")
        lines.extend(_concept_lines(concept, everything))
    hidden = len(explanation.concepts) - len(shown)
    if hidden:
        lines += ["", f"For other entities: {plural(hidden, 'concept')}, which --all lists."]
    return "\n".join(map(printable, lines))


def _instance_line(explanation: Explanation) -> str:
    """The instance that is explained: ``IfcWall 2O2Fr$t4X7Zf8NOew3FLOH "North" (line 88)``."""
    name = f'"{explanation.name}"' if explanation.name else None
    line = f"(line {explanation.line})" if explanation.line else None
    return join_present(" ", explanation.entity, explanation.global_id or explanation.id, name, line)


def _finding_lines(explanation: Explanation) -> Iterator[str]:
    """Yield the first few faults that were found in reading the model."""
    for finding in explanation.findings[:_MOST_FINDINGS]:
        line = f", line {finding.line}" if finding.line else ""
        yield f"{finding.severity} in the model{line}: {finding.message}"
    if len(explanation.findings) > _MOST_FINDINGS:
        yield f"and {len(explanation.findings) - _MOST_FINDINGS:,} more, which `mvd check` lists"


def _concept_lines(concept: ConceptTrace, everything: bool) -> Iterator[str]:
    """Yield a concept's status and name, then the trees of its applicability and of its rules."""
    level = f" ({concept.requirement})" if concept.requirement else ""
    reason = f": {concept.reason}" if concept.reason else ""
    yield f"{concept.status}  {concept.root} / {concept.name}{level}{reason}"
    for heading, rule in (("applies if", concept.applicability), ("rules", concept.rules)):
        if rule is not None:
            yield f"  {heading}"
            yield from _rule_lines(rule, "    ", everything)


def _rule_lines(rule: RuleTrace, indent: str, everything: bool) -> Iterator[str]:
    """Yield a rule's verdict, text and what was found, then its children.

    The children of a rule that the view's author has put into words are shown only with `everything`.
    """
    view_line = f"  [view line {rule.line}]" if rule.line else ""
    yield f"{indent}{_VERDICTS[rule.verdict]}  {rule.text}{view_line}"
    if rule.found:
        yield f"{indent}     {'found ' if rule.verdict or (rule.children and not rule.is_stated) else ''}{rule.found}"
    if rule.is_stated and not everything:
        return
    for child in rule.children[:_MOST_CHILDREN]:
        yield from _rule_lines(child, indent + "  ", everything)
    if len(rule.children) > _MOST_CHILDREN:
        yield f"{indent}  and {len(rule.children) - _MOST_CHILDREN:,} more, which --format json lists"
