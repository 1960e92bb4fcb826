"""What a condition means: tests of a template's rows, and the logic between them.

A TemplateRule asks whether *some* row satisfies it. So "some member meets A and B" is one rule only where A and B can
be read from the same row, and `some` has to find the spelling that is right for each case.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations, product

from mvd.view import ConceptTemplate
from mvd.view.parameters import expression as syntax
from mvd.view.parameters.expression import Comparator, Expression, Literal, Logical, Metric, Parameter, Term

TRUE = Literal("TRUE", "logical")
_FALSE = Literal("FALSE", "logical")


@dataclass(frozen=True, slots=True)
class Node:
    """A place in a template. Until RuleIDs are given out, terms name it by its `key`."""

    key: str
    entity: str = field(compare=False)
    """The entity or type of its members."""
    parent: Node | None = field(default=None, compare=False)
    attribute: str = field(default="", compare=False)
    name: str = field(default="", compare=False)
    """The RuleID that it would like."""
    many: bool = field(default=False, compare=False)
    filtered: bool = field(default=True, compare=False)
    """Whether it is an EntityRule. If not, it is the AttributeRule, and has no children."""

    @classmethod
    def root(cls, entity: str) -> Node:
        return cls(syntax.SELF, entity)

    def to(self, attribute: str, entity: str, name: str = "", *, many: bool = False) -> Node:
        """The members of `attribute` that are an `entity`."""
        return Node(f"{self.key}/{attribute}:{entity}", entity, self, attribute, name or attribute, many)

    def leaf(self, attribute: str, declared: str, name: str = "", *, many: bool = False) -> Node:
        """All the members of `attribute`."""
        return Node(f"{self.key}/{attribute}", declared, self, attribute, name or attribute, many, filtered=False)

    def below(self, scope: Node | None = None) -> list[Node]:
        """The way down to this node, from under `scope` or the root."""
        return [] if self == scope or self.parent is None else [*self.parent.below(scope), self]

    def term(self, comparator: Comparator, literal: Literal, metric: Metric = "Value") -> Term:
        return Term(Parameter(self.key, metric), comparator, literal)

    def exists(self) -> Term:
        return self.term("=", TRUE, "Exists")


@dataclass(frozen=True, kw_only=True)
class _Described:
    text: str = ""
    """What it asks for, in plain words."""
    line: int | None = None
    is_authors: bool = False
    """Whether the author wrote the text."""
    is_whole: bool = False
    """Whether it is one requirement, whose parts are not to be described on their own."""


@dataclass(frozen=True)
class Row(_Described):
    """Some row satisfies the expression. It is false where the nodes are unbound."""

    expression: Expression
    nodes: frozenset[Node]


@dataclass(frozen=True)
class Raw(_Described):
    """A TemplateRule as the author wrote it."""

    parameters: str
    expression: Expression
    template: ConceptTemplate
    rule_ids: frozenset[str]


@dataclass(frozen=True)
class Group(_Described):
    operator: str
    """``and`` or ``or``."""
    members: tuple[Formula, ...]


@dataclass(frozen=True)
class Not(_Described):
    member: Formula


@dataclass(frozen=True)
class Each(_Described):
    """The formula is decided for each member of the node, which needs mvdXML 1.2."""

    node: Node
    member: Formula
    one_suffices: bool = False
    """If not, all have to meet it, and without members there is no verdict."""


Formula = Row | Raw | Group | Not | Each


def joined(connective: syntax.Connective, operands: Iterable[Expression]) -> Expression:
    """One or more expressions under a connective."""
    parts: list[Expression] = []
    for each in operands:
        is_same = connective == "and" and isinstance(each, Logical) and each.connective == "and"
        parts += each.operands if is_same and isinstance(each, Logical) else [each]
    parts = list(dict.fromkeys(parts))
    return parts[0] if len(parts) == 1 else Logical(connective, tuple(parts))


def bound(node: Node) -> Row:
    return Row(node.exists(), frozenset({node}))


def all_of(members: Iterable[Formula]) -> Formula:
    return _group("and", tuple(members))


def any_of(members: Iterable[Formula]) -> Formula:
    return _group("or", tuple(members))


def _group(operator: str, members: tuple[Formula, ...]) -> Formula:
    if len(members) == 1:
        return members[0]
    text = f" {operator} ".join(bracketed(each) for each in members) if all(each.text for each in members) else ""
    flat: list[Formula] = []
    for each in members:
        is_plain = isinstance(each, Group) and each.operator == operator and not each.is_whole
        flat += each.members if is_plain and isinstance(each, Group) else [each]
    return Group(operator, tuple(flat), text=text)


def bracketed(formula: Formula) -> str:
    return f"({formula.text})" if " and " in formula.text or " or " in formula.text else formula.text


def worded(formula: Formula, text: str) -> Formula:
    """`formula` as one requirement. What the author wrote about it stays."""
    return formula if formula.is_authors else replace(formula, text=text, is_whole=True)


def negated(formula: Formula) -> Formula:
    if isinstance(formula, Not) and not formula.is_authors:
        return worded(formula.member, f"not ({formula.text})")
    return Not(formula, text=f"not ({formula.text})")


def walk(formula: Formula) -> Iterator[Formula]:
    """Yield the formula and all its parts."""
    yield formula
    if isinstance(formula, Group):
        for member in formula.members:
            yield from walk(member)
    elif isinstance(formula, Not | Each):
        yield from walk(formula.member)


def some(scope: Node, node: Node, formula: Formula) -> Formula:
    """Some member of `node`, reached from `scope`, meets `formula`."""
    if not any(each.many for each in node.below(scope)):
        return all_of([bound(node), formula]) if _holds_for_nothing(formula) else formula
    if isinstance(formula, Group) and formula.operator == "or":
        return any_of(some(scope, node, member) for member in formula.members)
    row = _as_row(formula, node, wanted=True)
    if row is None:
        return Each(node, formula, one_suffices=True)
    if _holds_for_nothing(formula):
        return Row(joined("and", [node.exists(), row.expression]), row.nodes | {node})
    return row


def every(scope: Node, node: Node, formula: Formula) -> Formula:
    """Every member of `node` meets `formula`, if there is any."""
    if not any(each.many for each in node.below(scope)):
        return any_of([formula, Not(bound(node))])
    if isinstance(formula, Group) and formula.operator == "and":
        return all_of(every(scope, node, member) for member in formula.members)
    row = _as_row(formula, node, wanted=False)
    if row is None:
        return any_of([Each(node, formula), Not(bound(node))])
    return Not(Row(joined("and", [node.exists(), row.expression]), row.nodes | {node}))


def _holds_for_nothing(formula: Formula) -> bool:
    if isinstance(formula, Group):
        return (all if formula.operator == "and" else any)(map(_holds_for_nothing, formula.members))
    return isinstance(formula, Not) and not _holds_for_nothing(formula.member)


def _as_row(formula: Formula, scope: Node, *, wanted: bool) -> Row | None:
    """One test of a row that says that a member of `scope` gives `formula` the wanted truth; None if there is none."""
    if isinstance(formula, Not):
        return _as_row(formula.member, scope, wanted=not wanted)
    if isinstance(formula, Row):
        return formula if wanted else _opposite(formula, scope)
    if not isinstance(formula, Group):
        return None
    rows = [row for member in formula.members if (row := _as_row(member, scope, wanted=wanted))]
    needs_all = (formula.operator == "and") == wanted
    if len(rows) < len(formula.members):
        return None
    if needs_all and any(_compete(one, other, scope) for one, other in combinations(rows, 2)):
        return None
    expression = joined("and" if needs_all else "or", (row.expression for row in rows))
    return Row(expression, frozenset[Node]().union(*(row.nodes for row in rows)))


def _opposite(row: Row, scope: Node) -> Row | None:
    """A test that no row passes is one that some row fails, but only where all the rows of a member agree."""
    if not all(node == scope or (node.parent == scope and not node.many and not node.filtered) for node in row.nodes):
        return None
    term = row.expression
    # NOT came with mvdXML 1.2, so it is the last resort.
    if isinstance(term, Term) and term.left.metric == "Exists" and term.right == TRUE:
        return Row(replace(term, right=_FALSE), row.nodes)
    if isinstance(term, Term) and term.left == Parameter(scope.key, "Type") and term.comparator == "=":
        return Row(replace(term, comparator="!="), row.nodes)
    return Row(syntax.Not(term), row.nodes)


def _compete(one: Row, other: Row, scope: Node) -> bool:
    """Whether the two may need different members of one attribute, or different EntityRules, so different rows."""
    for first, second in product(one.nodes, other.nodes):
        for here, there in zip(first.below(scope), second.below(scope), strict=False):
            if here.attribute != there.attribute:
                break
            if here.many or here != there:
                return True
    return False


def renamed(expression: Expression, names: dict[str, str]) -> Expression:
    """`expression` with other RuleIDs."""
    if isinstance(expression, Logical):
        return Logical(expression.connective, tuple(renamed(each, names) for each in expression.operands))
    if isinstance(expression, syntax.Not):
        return syntax.Not(renamed(expression.operand, names))
    left, right = expression.left, expression.right
    if isinstance(right, Literal) and right.kind == "word" and right.text in names:
        right = Parameter(right.text)
    if isinstance(right, Parameter):
        right = Parameter(names.get(right.rule_id or "", right.rule_id), right.metric)
    return Term(Parameter(names.get(left.rule_id or "", left.rule_id), left.metric), expression.comparator, right)
