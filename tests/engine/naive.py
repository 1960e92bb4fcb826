"""A deliberately naive evaluator: it builds every row, as docs/rules.md defines them, and tries each in turn.

It shares no code with the engine. It reads the view's elements, the release's declarations and the Model protocol.
"""

from dataclasses import dataclass
from itertools import combinations, product

from mvd.model.protocol import Instance, Typed
from mvd.view import TemplateRule
from mvd.view.expression import Logical, Parameter, Term, terms
from tests.engine.naive_terms import CONNECTIVES, Cell, Terms

MOST_ROWS = 1500
LAPS = 3
"""How often a reference is followed to the same instance on one path. The random rules look no deeper."""


class TooManyRows(Exception):
    """The cross product is more than a test has time for."""


@dataclass(frozen=True)
class Step:
    """What one row does at one AttributeRule: the member that it takes, if any, and what it does below."""

    place: tuple
    """The AttributeRules and EntityRules from the root down to this AttributeRule, by identity."""
    rule_ids: frozenset
    """All that stand at or below the rule, bound or not."""
    position: int | None = None
    cells: tuple = ()
    below: tuple = ()
    short_of_constraint: bool = False


def every_step(row):
    for step in row:
        yield step
        yield from every_step(step.below)


def readings(row, names):
    """The ways to read `names` in a row. There are several only where a RuleID stands in several places."""
    live = [(step.rule_ids & names, found) for step in row if any(found := _readings_of(step, names))]

    def apart(chosen):
        return all(not first[0] & second[0] for first, second in combinations(chosen, 2))

    result = []
    for size in range(len(live) + 1):
        for chosen in combinations(live, size):
            if apart(chosen) and not any(apart((*chosen, each)) for each in live):
                for parts in product(*(found for _, found in chosen)):
                    result.append({name: cell for part in parts for name, cell in part.items()})
    return result


def _readings_of(step, names):
    own = [(name, cell) for name, cell in step.cells if name in names]
    result = []
    for below in readings(step.below, names):
        pairs = [*own, *below.items()]
        bound = sorted({name for name, _ in pairs})
        choices = [[cell for name, cell in pairs if name == each] for each in bound]
        result += [dict(zip(bound, cells, strict=True)) for cells in product(*choices)]
    return result


def names_in(expression):
    sides = [side for term in terms(expression) for side in (term.left, term.right)]
    return frozenset(side.rule_id if isinstance(side, Parameter) else side.text for side in sides if _is_name(side))


def _is_name(side):
    return side.rule_id is not None if isinstance(side, Parameter) else side.kind == "word"


class Rows:
    """The rows of the templates of one view, on one model."""

    def __init__(self, view, model):
        self.templates = {template.uuid: template for template in view.iter_templates()}
        self.model, self.release = model, model.release
        self.terms = Terms(model.release)

    def of(self, references, instance):
        rules = [pair for each in references for pair in self._inline(each, instance, "")]
        return self._combine(rules, instance, (), ())

    def is_a(self, type_name, name):
        return type_name in self.release.subtypes(name)

    def _inline(self, reference, instance, prefix):
        """The rules of the template that is nearest to the instance, each with its prefix."""
        candidates = [each for each in self.templates[reference.ref].walk() if each.rules]
        lineage = instance.entity.lineage

        def distance(template):
            return min((lineage.index(name) for name in template.applicable_entity if name in lineage), default=99)

        return [(rule, prefix + reference.id_prefix) for rule in min(candidates, key=distance).rules]

    def _combine(self, rules, instance, place, trail):
        rows = [()]
        for rule, prefix in rules:
            steps = self._steps(rule, prefix, instance, (*place, (id(rule), prefix)), trail)
            if len(rows) * len(steps) > MOST_ROWS:
                raise TooManyRows
            rows = [(*row, step) for row in rows for step in steps]
        return rows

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
        return cells, isinstance(value, list)

    def _steps(self, rule, prefix, instance, place, trail):
        """The alternatives of one AttributeRule. There are none if the instance is skipped."""
        members, many = self.members(instance, rule.attribute_name)
        branches = rule.entity_rules or (None,)
        typed = [
            (position, member, branch)
            for position, member in enumerate(members)
            for branch in branches
            if branch is None or self.is_a(member.type, branch.entity_name)
        ]
        left = []
        for position, member, branch in typed:
            rows = self._below(branch, prefix, member.value, (*place, id(branch)), trail)
            candidate = member.among(len({each[0] for each in typed}) if many else None)
            if rows := [row for row in rows if self._meets(rule, branch, prefix, candidate)]:
                left.append((position, member, branch, rows))

        rule_ids = self.rule_ids(rule, prefix)
        if not left:
            constrained = rule.constraints or any(branch.constraints for branch in rule.entity_rules)
            if constrained and (members or not any(self._meets(rule, each, prefix, None) for each in branches)):
                return []
            deeper = any(self._constrained_below(branch, set()) for branch in rule.entity_rules)
            return [Step(place, rule_ids, short_of_constraint=deeper)]

        steps = []
        for position, member, branch, rows in left:
            cells = []
            if rule.rule_id:
                count = len({each[0] for each in left})
                cells.append((prefix + rule.rule_id, member.among(count if many else None)))
            if branch and branch.rule_id:
                count = sum(each[2] is branch for each in left)
                cells.append((prefix + branch.rule_id, member.among(count if many else None)))
            steps += [Step(place, rule_ids, position, tuple(cells), row) for row in rows]
        return steps

    def _below(self, branch, prefix, value, place, trail):
        if branch is None or not isinstance(value, Instance):
            return [()]
        rules = [(rule, prefix) for rule in branch.attribute_rules]
        for reference in branch.references:
            if trail.count((reference.ref, value)) < LAPS:
                rules += self._inline(reference, value, prefix)
        return self._combine(rules, value, place, (*trail, *((each.ref, value) for each in branch.references)))

    def _meets(self, rule, branch, prefix, member):
        constraints = (*rule.constraints, *(branch.constraints if branch else ()))
        own = (None, "SELF", rule.attribute_name, rule.rule_id, branch and branch.rule_id)
        reading = dict.fromkeys(own, member) if member else {}
        return all(self.terms.holds(each.expression, reading, each, set(own)) for each in constraints)

    def _rules_under(self, branch, prefix):
        """Every AttributeRule that may stand directly under an EntityRule, with its prefix and its template."""
        yield from ((rule, prefix, None) for rule in branch.attribute_rules)
        for reference in branch.references:
            for template in self.templates[reference.ref].walk():
                yield from ((rule, prefix + reference.id_prefix, reference.ref) for rule in template.rules)

    def rule_ids(self, rule, prefix, path=()):
        found = {prefix + each.rule_id for each in (rule, *rule.entity_rules) if each.rule_id}
        for branch in rule.entity_rules:
            for below, longer, uuid in self._rules_under(branch, prefix):
                if uuid is None or path.count(uuid) < LAPS:
                    found |= self.rule_ids(below, longer, (*path, uuid))
        return frozenset(found)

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
        if any(self.source.has_constraints(rule, set()) for rule, _ in self.source.top_rules(self.owner.templates)):
            return any(not any(step.short_of_constraint for step in every_step(row)) for row in self.rows[instance])
        return any(step.position is not None for row in self.rows[instance] for step in row)

    def _rule(self, rule, instance, rows):
        if isinstance(rule, TemplateRule):
            found = self._satisfying(rule.expression, rule, instance, rows)
            return any(True for _ in found) != rule.negation
        results = [each for part in rule.rules if (each := self._rule(part, instance, rows)) is not None]
        return CONNECTIVES[rule.operator](results) if results else None

    def _satisfying(self, expression, rule, instance, rows, names=frozenset()):
        """The readings of `rows` in which the expression holds."""

        def is_unique(term, cell):
            meant = self._meant(expression, term)
            return not any(
                self.source.terms.same(reading.get(term.left.rule_id), cell)
                for other, theirs in self.rows.items()
                if other is not instance
                for reading in self._satisfying(meant, rule, other, theirs, frozenset({term.left.rule_id}))
            )

        for row in rows:
            for reading in readings(row, names | names_in(expression)):
                reading["SELF"] = Cell(instance, instance.entity.name)
                if self.source.terms.holds(expression, reading, rule, self.known, is_unique):
                    yield reading

    def _meant(self, expression, unique):
        """The terms that say which values a [Unique] is about."""
        operands = expression.operands if isinstance(expression, Logical) and expression.connective == "and" else ()
        near = frozenset().union(*(each for each in self.top if unique.left.rule_id in each))
        meant = [each for each in operands if isinstance(each, Term) and each.left.metric != "Unique"]
        return Logical("and", tuple(each for each in meant if names_in(each) & self.known <= near))


def verdicts(view, model):
    """For the name of each concept: the verdict of every instance to which it applies."""
    rows, result = Rows(view, model), {}
    for root in view.iter_roots():
        selected = list(model.instances(root.applicable_root_entity))
        if root.applicability:
            judge = Judge(rows, root.applicability, selected)
            selected = [instance for instance in selected if judge.verdict(instance)]
        for concept in root.concepts:
            judge = Judge(rows, concept, selected)
            found = {instance.id: judge.verdict(instance) for instance in selected}
            result[concept.name] = {key: verdict for key, verdict in found.items() if verdict is not None}
    return result
