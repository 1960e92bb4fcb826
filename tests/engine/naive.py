"""A deliberately naive evaluator: it builds every row, as docs/rules.md defines them, and tries each in turn.

It shares no code with the engine. It reads the view's elements, the release's declarations and the Model protocol.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, product

from mvd.model.protocol import Instance, Typed, Unreadable
from mvd.view import EntityRule, TemplateRule
from mvd.view.parameters.expression import Logical, Parameter, Term, terms
from tests.engine.naive_terms import CONNECTIVES, Cell, Terms

COLLECTIONS = {"IsDefinedBy", "IsDecomposedBy", "RelatedObjects", "HasProperties", "PartOfPset", "ListValues"}
"""The attributes in the random models that have several members."""
UNTOLD = "untold"
"""The verdict of a concept without rules whose template cannot tell."""
MOST_ROWS = 200
MOST_WORK = 300
LAPS = 3
"""How often a reference is followed to the same instance on one path. The random rules look no deeper."""


class TooManyRows(Exception):
    """The cross product is more than a test has time for."""


@dataclass(frozen=True)
class Step:
    """What one row does at one AttributeRule: the member that it takes, if any, and what it does below."""

    trail: tuple
    """The AttributeRules from the root down to this one."""
    rule_ids: frozenset
    """All that stand at or below the rule, bound or not."""
    position: int | None = None
    cells: tuple = ()
    below: tuple = ()
    can_bind: frozenset = frozenset()
    """Those of `rule_ids` that the member's EntityRule leaves."""
    short_of_constraint: bool = False
    member: object = None


def side_by_side(parts):
    """The cross product."""
    if math.prod(map(len, parts)) > MOST_ROWS:
        raise TooManyRows
    return list(product(*parts))


def every_step(row):
    for step in row:
        yield step
        yield from every_step(step.below)


def _gets_there(step, rule=None):
    """Whether a row has a value at this step or, if that is a relationship, at what it relates."""
    if step.position is None:
        return bool(rule and any(each.constraints for each in (rule, *rule.entity_rules)))
    if isinstance(step.member, Instance):
        return all(_gets_there(each) for each in step.below if each.trail[-1][1].startswith("Relat"))
    return not isinstance(step.member, Unreadable) and bool(str(step.member).strip())


def readings(row, names):
    """The ways to read `names` in a row. There are several only where a RuleID stands in several places."""
    parts = []
    for step in row:
        own = [({name}, [{name: cell}]) for name, cell in step.cells if name in names]
        below = frozenset().union(*(each.rule_ids for each in step.below)) & names
        parts.append((step.rule_ids & names, together([*own, (below, readings(step.below, names))])))
    return together(parts)


def together(parts):
    """Each part is its RuleIDs and its readings. One that binds a shared RuleID supplies all of its own."""
    shared = {name for first, second in combinations(parts, 2) for name in first[0] & second[0]}
    result = []
    for chosen in side_by_side([found for _, found in parts]):
        leaders = [index for index, reading in enumerate(chosen) if shared & reading.keys()]
        if not leaders:
            result.append({name: cell for reading in chosen for name, cell in reading.items()})
        for leader in leaders:
            taken = parts[leader][0]
            rest = [
                (rule_ids - taken, [{name: cell for name, cell in reading.items() if name not in taken}])
                for (rule_ids, _), reading in zip(parts, chosen, strict=True)
            ]
            result += [chosen[leader] | others for others in together(rest)]
    return result


def names_in(expression):
    sides = [side for term in terms(expression) for side in (term.left, term.right)]
    return frozenset(side.rule_id if isinstance(side, Parameter) else side.text for side in sides if _is_name(side))


def names_under(rule):
    if isinstance(rule, TemplateRule):
        return names_in(rule.expression)
    return frozenset().union(*map(names_under, rule.rules))


def _is_collection(stop, trails):
    """A select that may hold several instances is one where the rules look into them."""
    name = stop[-1][1]
    return name in COLLECTIONS or (name == "RelatingPropertyDefinition" and max(map(len, trails)) > len(stop))


def _is_name(side):
    return side.rule_id is not None if isinstance(side, Parameter) else side.kind == "word"


class Rows:
    """The rows of the templates of one view, on one model."""

    def __init__(self, view, model):
        self.templates = {template.uuid: template for template in view.iter_templates()}
        self.model, self.release = model, model.release
        self.terms = Terms(model.release)
        self.rule_ids = cache(self._rule_ids)
        self.of = cache(self._of)

    def rules_for(self, references, instance):
        return [pair for each in references for pair in self._inline(each, instance, "")]

    def _of(self, references, instance):
        self.work = 0
        return self._combine(self.rules_for(references, instance), instance, (), ())

    def _inline(self, reference, instance, prefix):
        """The rules of the template that is nearest to the instance, each with its prefix."""
        candidates = [each for each in self.templates[reference.ref].walk() if each.rules]
        lineage = instance.entity.lineage

        def distance(template):
            return min((lineage.index(name) for name in template.applicable_entity if name in lineage), default=99)

        return [(rule, prefix + reference.id_prefix) for rule in min(candidates, key=distance).rules]

    def _combine(self, rules, instance, trail, entered):
        self.work += 1
        if self.work > MOST_WORK:
            raise TooManyRows
        places = [(rule, prefix, (*trail, (id(rule), rule.attribute_name, prefix))) for rule, prefix in rules]
        return side_by_side([self._steps(rule, prefix, instance, place, entered) for rule, prefix, place in places])

    def members(self, instance, name):
        """The members of an attribute, as cells, and whether it is a collection."""
        value = instance.get(name)
        declared = instance.entity.attributes[name].type.name if name in instance.entity.attributes else None
        cells = []
        for each in value if isinstance(value, list) else [] if value is None else [value]:
            if isinstance(each, Instance):
                cells.append(Cell(each, each.entity.name))
            else:
                cells.append(Cell(each.value, each.type) if isinstance(each, Typed) else Cell(each, declared))
        if declared:  # A value of the wrong type for its attribute is unbound.
            cells = [each for each in cells if each.type in {declared, *self.release.subtypes(declared)}]
        return cells, isinstance(value, list)

    def _steps(self, rule, prefix, instance, trail, entered):
        """The alternatives of one AttributeRule. There are none if the instance is skipped."""
        members, many = self.members(instance, rule.attribute_name)
        branches = rule.entity_rules or (EntityRule(entity_name=""),)
        typed = [each for each in members if any(self._takes(branch, each) for branch in branches)]
        left = {}
        for position, member in enumerate(typed):
            for branch in branches:
                if self._takes(branch, member) and (rows := self._below(branch, prefix, member.value, trail, entered)):
                    sizes = len(typed), sum(self._takes(branch, each) for each in typed)
                    if self._meets(rule, branch, *(member.among(size if many else None) for size in sizes)):
                        left.setdefault(position, []).append((branch, rows))

        rule_ids = self.rule_ids(rule, prefix)
        if not left:
            constrained = rule.constraints or any(branch.constraints for branch in branches)
            if constrained and (typed or not all(self._meets(rule, each, None, None) for each in branches)):
                return []
            deeper = any(self._constrained_below(branch, set()) for branch in branches)
            return [Step(trail, rule_ids, short_of_constraint=deeper)]

        steps = []
        for position, followed in left.items():
            sizes = {rule.rule_id: len(left)}
            for branch, _ in followed:
                sizes[branch.rule_id] = sum(
                    branch.rule_id in [one.rule_id for one, _ in each] for each in left.values()
                )
            cells = [
                (prefix + name, typed[position].among(size if many else None)) for name, size in sizes.items() if name
            ]
            can_bind = self.rule_ids(replace(rule, entity_rules=tuple(branch for branch, _ in followed)), prefix)
            for rows in side_by_side([rows for _, rows in followed]):
                steps.append(
                    Step(trail, rule_ids, position, tuple(cells), sum(rows, ()), can_bind, member=typed[position].value)
                )
        return steps

    def _takes(self, branch, member):
        return not branch.entity_name or member.type in self.release.subtypes(branch.entity_name)

    def _below(self, branch, prefix, value, trail, entered):
        if not isinstance(value, Instance):
            return [()]
        rules = [(rule, prefix) for rule in branch.attribute_rules]
        for reference in branch.references:
            if entered.count((reference.ref, value)) < LAPS:
                rules += self._inline(reference, value, prefix)
        return self._combine(rules, value, trail, (*entered, *((each.ref, value) for each in branch.references)))

    def _meets(self, rule, branch, of_attribute, of_branch):
        """The member comes twice, as its size is that of the attribute or that of the EntityRule."""
        names = (None, "SELF", rule.attribute_name)
        on_attribute = dict.fromkeys(names, of_attribute)
        on_branch = {**dict.fromkeys(names, of_branch), rule.attribute_name: of_attribute}
        tests = [(each, on_attribute) for each in rule.constraints] + [(each, on_branch) for each in branch.constraints]
        return all(self.terms.holds(each.expression, reading, each, ()) for each, reading in tests)

    def _rules_under(self, branch, prefix):
        """Every AttributeRule that may stand directly under an EntityRule, with its prefix and its template."""
        yield from ((rule, prefix, None) for rule in branch.attribute_rules)
        for reference in branch.references:
            for template in self.templates[reference.ref].walk():
                yield from ((rule, prefix + reference.id_prefix, reference.ref) for rule in template.rules)

    def _rule_ids(self, rule, prefix, path=()):
        found = {prefix + each.rule_id for each in (rule, *rule.entity_rules) if each.rule_id}
        for branch in rule.entity_rules:
            for below, longer, uuid in self._rules_under(branch, prefix):
                if uuid is None or path.count(uuid) < LAPS:
                    found |= self.rule_ids(below, longer, (*path, uuid))
        return frozenset(found)

    def trail_to(self, name, references):
        """The AttributeRules from the root down to a RuleID."""
        rules, trail = list(self.top_rules(references)), ()
        while found := [(rule, prefix) for rule, prefix in rules if name in self.rule_ids(rule, prefix)]:
            ((rule, prefix),) = found
            trail += ((id(rule), rule.attribute_name, prefix),)
            rules = [each[:2] for branch in rule.entity_rules for each in self._rules_under(branch, prefix)]
        return trail

    def top_rules(self, references):
        for reference in references:
            for template in self.templates[reference.ref].walk():
                yield from ((rule, reference.id_prefix) for rule in template.rules)

    def has_constraints(self, rule, seen):
        if id(rule) in seen:
            return False
        seen.add(id(rule))
        branches = rule.entity_rules
        return bool(rule.constraints) or any(
            each.constraints or self._constrained_below(each, seen) for each in branches
        )

    def _constrained_below(self, branch, seen):
        return any(self.has_constraints(rule, seen) for rule, _, _ in self._rules_under(branch, ""))


class Judge:
    """The verdicts of one concept or Applicability, for a population of instances."""

    def __init__(self, rows, owner, population):
        self.source, self.owner = rows, owner
        self.rows = {instance: rows.of(owner.templates, instance) for instance in population}
        self.top = [rows.rule_ids(rule, prefix) for rule, prefix in rows.top_rules(owner.templates)]
        self.known = frozenset().union(*self.top)

    def verdict(self, instance):
        """True, False, or None if the rules do not apply."""
        if self.owner.rules:
            return self._rule(self.owner.rules, instance, self.rows[instance])
        return self._has_what_the_template_is_about(instance)

    def _has_what_the_template_is_about(self, instance):
        """The random templates have no type objects, and no links but relationships."""
        rules = [rule for rule, _ in self.source.rules_for(self.owner.templates, instance)]
        rows = [row for row in self.rows[instance] if not any(step.short_of_constraint for step in every_step(row))]
        telling = [number for number, rule in enumerate(rules) if rule.attribute_name != "PredefinedType"]
        constrained = [number for number in telling if self.source.has_constraints(rules[number], set())]
        leading = [number for number in telling if self._ends(rules[number])]
        about = constrained or leading or range(len(rules))
        found = [number for number in about if any(_gets_there(row[number], rules[number]) for row in rows)]
        ends = set().union(*(self._ends(rules[number]) for number in found))
        if found and not all(number in found or ends & self._ends(rules[number]) for number in about):
            return UNTOLD
        return bool(found)

    def _ends(self, rule):
        """The entities at which an AttributeRule ends, past any relationships."""
        if rule.attribute_name not in COLLECTIONS - {"ListValues"} | {"RelatingPropertyDefinition"}:
            return set()
        ends = set()
        for branch in rule.entity_rules:
            onward = [each for each in branch.attribute_rules if each.attribute_name.startswith("Relat")]
            ends.update(*map(self._ends, onward) if onward else [self.source.release.subtypes(branch.entity_name)])
        return ends or {rule.attribute_name}

    def _rule(self, rule, instance, rows):
        if rule.applicability:
            return self._for_every(rule.applicability, replace(rule, applicability=None), instance, rows)
        if isinstance(rule, TemplateRule):
            found = self._satisfying(rule.expression, rule, instance, rows)
            return any(True for _ in found) != rule.negation
        results = [each for part in rule.rules if (each := self._rule(part, instance, rows)) is not None]
        return CONNECTIVES[rule.operator](results) if results else None

    def _for_every(self, guard, rule, instance, rows):
        """This takes each RuleID that the rules name to stand in one place."""
        selecting, demanded = (names_under(each) & (self.known | {"SELF"}) for each in (guard.rules, rule))
        trails = {name: self.source.trail_to(name, self.owner.templates) for name in selecting | demanded}
        tops = {trails[name][:1] for name in selecting}
        near = [trail for trail in trails.values() if trail[:1] in tops]
        stop = ()
        if len(tops) == 1 and any(trails[name] in near for name in demanded):
            stop = near[0]
            while stop and not (_is_collection(stop, near) and all(each[: len(stop)] == stop for each in near)):
                stop = stop[:-1]
        occurrences = {}
        for row in rows:
            steps = [
                step for step in every_step(row) if step.position is not None and step.trail == stop[: len(step.trail)]
            ]
            if len(steps) == len(stop) and (not stop or steps[-1].can_bind & selecting):
                occurrences.setdefault(tuple(step.position for step in steps), []).append(row)
        if not stop:
            occurrences = {(): rows}
        selected = [each for each in occurrences.values() if self._rule(guard.rules, instance, each)]
        if len(selected) < (guard.min_occurrence or 0) or len(selected) > (guard.max_occurrence or len(selected)):
            return False
        results = [each for rows in selected if (each := self._rule(rule, instance, rows)) is not None]
        return all(results) if results else None

    def _satisfying(self, expression, rule, instance, rows, names=frozenset()):
        """The readings of `rows` in which the expression holds."""

        @cache
        def of_others(term):
            meant, name = self._meant(expression, term), term.left.rule_id
            return {
                reading.get(name)
                for other, theirs in self.rows.items()
                if other is not instance
                for reading in self._satisfying(meant, rule, other, theirs, frozenset({name}))
            }

        def is_unique(term, cell):
            return not any(self.source.terms.same(other, cell) for other in of_others(term))

        names |= names_in(expression)
        for row in rows:
            for found in readings(row, names):
                reading = {**found, "SELF": Cell(instance, instance.entity.name)}
                if self.source.terms.holds(expression, reading, rule, self.known, is_unique):
                    yield reading

    def _meant(self, expression, unique):
        """The terms that say which values a [Unique] is about."""
        operands = expression.operands if isinstance(expression, Logical) and expression.connective == "and" else ()
        near = frozenset().union(*(each for each in self.top if unique.left.rule_id in each))
        meant = [each for each in operands if isinstance(each, Term) and each.left.metric != "Unique"]
        return Logical("and", tuple(each for each in meant if names_in(each) & self.known <= near))


def verdicts(view, model):
    """For the name of each concept: the verdict of every instance to which it applies.

    A concept with too many rows is left out.
    """
    rows, result = Rows(view, model), {}
    for root in view.iter_roots():
        for concept in root.concepts:
            with suppress(TooManyRows):
                selected = list(model.instances(root.applicable_root_entity))
                if root.applicability:
                    selected = list(filter(Judge(rows, root.applicability, selected).verdict, selected))
                judge = Judge(rows, concept, selected)
                found = {instance.id: judge.verdict(instance) for instance in selected}
                result[concept.name] = {key: verdict for key, verdict in found.items() if verdict is not None}
    return result
