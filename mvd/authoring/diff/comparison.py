"""Compare two views: their settings, exchanges, roots and concepts, and the templates that those use."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd.authoring.diff.change import Change, ChangedPart
from mvd.authoring.diff.compared_view import ComparedView
from mvd.authoring.diff.pairing import CONCEPT_KEYS, EXCHANGE_KEYS, ROOT_KEYS, pairs
from mvd.authoring.rule_outline import Line, Usage, changed_lines, usages
from mvd.engine.compilation.inheritance import ConceptUse
from mvd.engine.compilation.requirement_levels import PlanOptions
from mvd.view import ConceptRoot, Identified, View


def diff_views(
    old: View, new: View, *, templates: Sequence[View] = (), limits: Limits = DEFAULT_LIMITS
) -> list[Change]:
    """The changes that can alter a check. Names, documentation, order and spelling are not among them.

    :param old: the earlier view.
    :param new: the later view.
    :param templates: other files that both take templates and base views from.
    :param limits: how far templates may expand.
    """
    options = PlanOptions(templates=tuple(templates), limits=limits)
    return _ViewDiff(ComparedView(old, options), ComparedView(new, options)).changes()


class _ViewDiff:
    """Collects the changes from one view to another. Of a pair `old` and `new`, one is None if its view lacks it."""

    def __init__(self, old: ComparedView, new: ComparedView) -> None:
        self.old = old
        self.new = new
        self._affected_by_template: dict[Change, list[str]] = {}

    def changes(self) -> list[Change]:
        """All changes. Those of templates come last, each once, with the roots and concepts that it affects."""
        view = Change(kind="changed", subject="view", name=self.new.view.name or self.new.view.path)
        found = list(_if_different(view, "settings", self.old.settings(), self.new.settings()))
        found += self._exchange_changes()
        for old, new in pairs(self.old.roots, self.new.roots, ROOT_KEYS):
            found += self._root_changes(old, new)
        for change, affected in self._affected_by_template.items():
            found.append(replace(change, affects=tuple(affected)))
        return found

    def _exchange_changes(self) -> Iterator[Change]:
        """Yield the exchanges that came, went or were renamed. The old view is told the new names."""
        for old, new in pairs(self.old.exchanges, self.new.exchanges, EXCHANGE_KEYS):
            change = _change("exchange", _name(new) or _name(old), old, new)
            if old is None or new is None:
                yield change
            elif old.name != new.name:
                self.old.renamed_exchanges[old.name] = new.name
                yield replace(change, aspect="name", removed=(old.name,), added=(new.name,))

    def _root_changes(self, old: ConceptRoot | None, new: ConceptRoot | None) -> Iterator[Change]:
        """Yield the changes in what a root selects, and then those of its concepts."""
        old_label = old.label if old else ""
        new_label = new.label if new else ""
        change = _change("root", new_label or old_label, old, new)
        before = self.old.selection(old)
        after = self.new.selection(new)
        if old is None or new is None:
            yield replace(change, removed=tuple(map(str, before)), added=tuple(map(str, after)))
        else:
            yield from _if_different(change, "applicability", before, after)
            if old.applicability and new.applicability:
                self._compare_templates(change.name, list(usages(old.applicability)), list(usages(new.applicability)))
        for old_use, new_use in pairs(self.old.concepts_of(old), self.new.concepts_of(new), CONCEPT_KEYS):
            yield from self._concept_changes(change.name, old_use, new_use)

    def _concept_changes(self, root_name: str, old: ConceptUse | None, new: ConceptUse | None) -> Iterator[Change]:
        """Yield a concept that came or went with all that it says, else one change for each aspect that differs."""
        before = self.old.aspects(old)
        after = self.new.aspects(new)
        old_concept = old.concept if old else None
        new_concept = new.concept if new else None
        change = _change("concept", f"{root_name} / {_name(new_concept or old_concept)}", old_concept, new_concept)
        if old is None or new is None:
            yield replace(change, removed=_all_texts(before), added=_all_texts(after))
            return
        for aspect in before:
            yield from _if_different(change, aspect, before[aspect], after[aspect])
        self._compare_templates(change.name, _concept_usages(old), _concept_usages(new))

    def _compare_templates(self, affected: str, old: list[Usage], new: list[Usage]) -> None:
        """Record a change in the meaning of the templates that the root or concept called `affected` uses.

        A RuleID that only one view reads is a change of the rules, and is reported there.
        """
        if not old or not new:
            return
        shared = _rule_ids_read(old) & _rule_ids_read(new)
        old = _reading_only(old, shared)
        new = _reading_only(new, shared)
        names = dict.fromkeys((self.old.template_names(old), self.new.template_names(new)))
        template = Change(kind="changed", subject="template", name=" -> ".join(names))
        for change in _if_different(
            template, "meaning", self.old.template_meaning(old), self.new.template_meaning(new)
        ):
            self._affected_by_template.setdefault(change, []).append(affected)


def _name(element: Identified | None) -> str:
    return element.name if element else ""


def _change(subject: ChangedPart, name: str, old: Identified | None, new: Identified | None) -> Change:
    """A change without details yet: added if there is no `old` element, removed if no `new` one, else changed."""
    old_line = old.line if old else None
    new_line = new.line if new else None
    change = Change(kind="changed", subject=subject, name=name, old_line=old_line, new_line=new_line)
    if old is None:
        return replace(change, kind="added")
    if new is None:
        return replace(change, kind="removed")
    return change


def _if_different(change: Change, aspect: str, old: Sequence[Line], new: Sequence[Line]) -> Iterator[Change]:
    """Yield `change` with that aspect and with the lines that went and came, unless both outlines say the same."""
    removed, added = changed_lines(old, new)
    if removed or added:
        yield replace(change, aspect=aspect, removed=tuple(removed), added=tuple(added))


def _all_texts(aspects: dict[str, tuple[Line, ...]]) -> tuple[str, ...]:
    """The lines of all aspects of a concept, as text."""
    texts: list[str] = []
    for lines in aspects.values():
        texts += map(str, lines)
    return tuple(texts)


def _concept_usages(use: ConceptUse) -> list[Usage]:
    """The templates that a concept and its base concepts use, with the RuleIDs that they read."""
    found: list[Usage] = []
    for part in use.parts:
        found += usages(part)
    return found


def _rule_ids_read(used: Sequence[Usage]) -> frozenset[str]:
    """The RuleIDs that are read from any of the used templates."""
    found: set[str] = set()
    for _, rule_ids in used:
        found.update(rule_ids or ())
    return frozenset(found)


def _reading_only(used: Sequence[Usage], kept: frozenset[str]) -> list[Usage]:
    """The same uses of templates, as if their rules read no other RuleIDs than those `kept`."""
    narrowed: list[Usage] = []
    for references, rule_ids in used:
        narrowed.append((references, None if rule_ids is None else rule_ids & kept))
    return narrowed
