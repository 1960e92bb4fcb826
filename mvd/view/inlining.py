"""Follow references from one ConceptTemplate into others: IdPrefixes add up, and recursion and size are bounded."""

from __future__ import annotations

from dataclasses import dataclass

from mvd.view.elements import Reference


@dataclass(frozen=True)
class Inlining:
    """Where a walk through a template is, once it has followed some references to other templates."""

    prefix: str = ""
    """The IdPrefixes of those references, outermost first."""
    open_templates: tuple[str, ...] = ()
    """The uuids of the templates that have been entered and not left."""
    repeats: int = 0
    """How many of those references led into a template that was open already."""

    def is_recursive(self, reference: Reference) -> bool:
        """Whether `reference` leads into a template that this walk is already inside."""
        return reference.ref in self.open_templates

    def enter(self, reference: Reference) -> Inlining:
        """Where the walk is inside the template that `reference` names."""
        return Inlining(
            prefix=self.prefix + reference.id_prefix,
            open_templates=(*self.open_templates, reference.ref),
            repeats=self.repeats + self.is_recursive(reference),
        )

    def rule_id(self, written: str) -> str:
        """What the outermost template calls a RuleID that is written here."""
        return self.prefix + written


class TemplateTooLarge(Exception):
    """A template expands to more rules or levels than an `InliningBudget` allows."""


class InliningBudget:
    """Bounds one expansion of a template, whose references can make it far larger than its text."""

    def __init__(self, most_rules: int, most_levels: int) -> None:
        self._rules_left = most_rules
        self._most_levels = most_levels

    def count_rule(self, level: int) -> None:
        """Count one more rule, which lies `level` levels deep. Raises `TemplateTooLarge`."""
        self._rules_left -= 1
        if self._rules_left < 0 or level > self._most_levels:
            raise TemplateTooLarge
