import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mvd._base.errors import LimitError, ViewError
from mvd._base.limits import Limits
from mvd.view import Constraint, TemplateRule
from mvd.view.parameters.expression import Literal, Logical, Not, Parameter, Term
from mvd.view.parameters.grammar import format_expression, mixes_connectives, parse_expression, quote
from mvd.view.xml.read_common import statement

A, B, C, D = (Term(Parameter(name), "=", Literal("1", "number")) for name in "ABCD")
SEEDED = settings(derandomize=True, max_examples=60, deadline=None, database=None)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("'a b'", Literal("a b")),
        ("''", Literal("")),
        ("'a AND b; (c)'", Literal("a AND b; (c)")),
        (r"'it\'s \\ \t\"'", Literal("it's \\ \t\"")),
        (r"'\u00e4\101\7'", Literal("äA\a")),
        (r"'\ud83d\ude00'", Literal("\U0001f600")),
        (r"'C:\dir'", Literal(r"C:\dir")),
        (r"reg'\d+\.\\ \b'", Literal(r"\d+\.\\ \b", "regex")),
        ("REG 'a|b'", Literal("a|b", "regex")),
        ("-1.5e-3", Literal("-1.5e-3", "number")),
        ("+3.", Literal("+3.", "number")),
        ("tRuE", Literal("tRuE", "logical")),
        ("UNKNOWN", Literal("UNKNOWN", "logical")),
        ("E456.789.12", Literal("E456.789.12", "word")),
        ("23-13 11.00", Literal("23-13 11.00", "word")),
        ("Type A-1 ;", Literal("Type A-1", "word")),
        ("ORANGE ANDROID", Literal("ORANGE ANDROID", "word")),
        ("regular", Literal("regular", "word")),
        ("OR;", Literal("OR", "word")),
        ("Other[size]", Parameter("Other", "Size")),
        ("self", Parameter("SELF")),
    ],
)
def test_benchmarks(text, expected):
    assert parse_expression(f"A={text}") == Term(Parameter("A"), "=", expected)


@pytest.mark.parametrize(
    ("text", "left", "comparator"),
    [
        ("A [ TYPE ] >= 1", Parameter("A", "Type"), ">="),
        ("[unique]<>1", Parameter(None, "Unique"), "!="),
        ("Self[Type]!=1", Parameter("SELF", "Type"), "!="),
        ("Spatial Composite<=1", Parameter("Spatial Composite"), "<="),
        ("Notes<1", Parameter("Notes"), "<"),
        ("_Order\n>\t1", Parameter("_Order"), ">"),
    ],
)
def test_left_sides(text, left, comparator):
    assert parse_expression(text) == Term(left, comparator, Literal("1", "number"))


@pytest.mark.parametrize("text", ["A", "A;", "A[Exists]"])
def test_a_bare_rule_id_must_exist(text):
    assert parse_expression(text) == Term(Parameter("A", "Exists"), "=", Literal("TRUE", "logical"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A=1;B=1 & C=1 aNd D=1;", Logical("and", (A, B, C, D))),
        ("(A=1;B=1 & C=1 aNd D=1;)", Logical("and", (A, B, C, D))),
        ("A=1|B=1 or C=1", Logical("or", (A, B, C))),
        ("A=1 OR B=1 AND C=1", Logical("or", (A, Logical("and", (B, C))))),
        ("(A=1 OR B=1) AND C=1", Logical("and", (Logical("or", (A, B)), C))),
        ("A=1 NOR B=1 NXOR C=1 NAND D=1", Logical("nor", (A, Logical("nxor", (B, Logical("nand", (C, D))))))),
        ("A=1 AND B=1 XOR C=1 OR D=1", Logical("or", (Logical("xor", (Logical("and", (A, B)), C)), D))),
        ("A=1 XOR B=1 XOR C=1", Logical("xor", (Logical("xor", (A, B)), C))),
        ("A=1 AND B=1 NAND C=1 AND D=1", Logical("and", (Logical("nand", (Logical("and", (A, B)), C)), D))),
        ("NOT A=1 AND B=1", Logical("and", (Not(A), B))),
        ("!(A=1 AND not B=1)", Not(Logical("and", (A, Not(B))))),
    ],
)
def test_precedence(text, expected):
    assert parse_expression(text) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A='x'' AND B=TRUE", "unbalanced quotes"),
        ("A='x';'", "unbalanced quotes"),
        ("A=x'", "unbalanced quotes"),
        ("A='x''y'", "unexpected text at character 6"),
        ('A="x"', "single quotes"),
        ("A!=\u2019x\u2019", "single quotes"),
        ("A=", "a value is missing"),
        ("A= AND B=1", "a value is missing"),
        ("A==1", "a value is missing"),
        ("A[Size]", "a comparison is missing"),
        ("A=1 B=2", "unexpected text"),
        ("A='x' B=2", "unexpected text at character 7"),
        ("A=1;;B=1", "unexpected text"),
        ("A=1 AND", "ends too early"),
        ("", "ends too early"),
        ("(A=1", "not closed"),
        ("A=1)", "unexpected text at character 4"),
        ("A[Exist]=TRUE", r"unknown metric \[Exist\]; did you mean Exists"),
        (r"A='\ud800'", "surrogate"),
    ],
)
def test_bad_syntax(text, cause):
    with pytest.raises(ViewError, match=cause):
        parse_expression(text)


@pytest.mark.parametrize(
    ("make", "at_the_limit"),
    [
        (lambda n: "(" * n + "A" + ")" * n, "A"),
        (lambda n: "NOT " * n + "A", "NOT (NOT (NOT (NOT (NOT (A)))))"),
        (lambda n: "A" + " XOR A" * n, "((((A XOR A) XOR A) XOR A) XOR A) XOR A"),
    ],
)
def test_depth_limit(make, at_the_limit):
    limits = Limits(expression_depth=5)
    assert format_expression(parse_expression(make(5), limits)).replace("[Exists]=TRUE", "") == at_the_limit
    for depth in (6, 5000):
        with pytest.raises(LimitError, match="limit of 5"):
            parse_expression(make(depth), limits)


def test_a_long_list_is_not_deep():
    assert len(parse_expression("(" + " OR ".join(["A=1"] * 2000) + ")").operands) == 2000


def test_statement_holds_the_tree_or_the_error():
    assert statement(TemplateRule, "A=1", negation=True).expression == A
    broken, blank = statement(Constraint, "A='", line=7), statement(Constraint, " ")
    assert (broken.expression, broken.error, broken.line) == (None, "unbalanced quotes", 7)
    assert (blank.expression, blank.error) == (None, None)


@pytest.mark.parametrize(
    ("text", "mixed"),
    [("A AND B OR C", True), ("A OR (B;C) OR D", False), ("A;B & C", False), ("(A NAND B AND C)", True)],
)
def test_mixed_connectives(text, mixed):
    assert mixes_connectives(text) is mixed


def test_a_pattern_with_a_quote_can_be_written():
    assert format_expression(Term(Parameter("A"), "=", Literal(r"it's\d", "regex"))) == r"A[Value]=reg'it\'s\d'"


_parameters = st.builds(Parameter, st.sampled_from(["A", "B c", "SELF"]), st.sampled_from(["Value", "Size", "Exists"]))
_terms = st.builds(Term, _parameters, st.sampled_from(["=", "!=", "<="]), _parameters | st.builds(Literal, st.text()))
_expressions = st.recursive(
    _terms,
    lambda inner: (
        st.builds(Not, inner)
        | st.builds(Logical, st.sampled_from(["and", "or"]), st.lists(inner, min_size=2, max_size=3).map(tuple))
        | st.builds(Logical, st.sampled_from(["xor", "nand", "nor", "nxor"]), st.tuples(inner, inner))
    ),
    max_leaves=6,
)


@SEEDED
@given(_expressions)
def test_a_written_expression_reads_back(expression):
    assert parse_expression(format_expression(expression)) == expression


def test_quote_spells_out_what_xml_cannot_hold():
    assert quote("a'\\\n\x01") == r"'a\'\\\n\u0001'"


@SEEDED
@given(st.lists(st.sampled_from([*"A1 ;&|!()[]'=<>\\", " AND ", "NOT ", "reg", "[Size]"]), min_size=1).map("".join))
def test_any_text_gives_an_error_or_a_tree_that_can_be_written(text):
    rule = statement(TemplateRule, text)
    if rule.expression is None:
        assert bool(rule.error) == bool(text.strip())
    else:
        assert (rule.error, parse_expression(format_expression(rule.expression))) == (None, rule.expression)
