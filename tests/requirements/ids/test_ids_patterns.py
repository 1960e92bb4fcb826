"""Patterns as XML Schema defines them (part 2, appendix F)."""

import pytest

from mvd._base.patterns import BadPattern, compile_pattern
from mvd._base.xsd_patterns import to_re2


@pytest.mark.parametrize(
    ("pattern", "matching", "others"),
    [
        ("DT[0-9]{2}", ["DT01"], ["DT1", "DT012", "xDT01", "dt01"]),
        ("a|bc|", ["a", "bc", ""], ["ac"]),
        ("^a$", ["^a$"], ["a"]),
        (".", ["ä", "墙", "\U0001f3e0"], ["\n", "\r", ""]),
        (r"\w+", ["Wände", "стена", "墙1", "a+b"], ["a b", "a_b", "a-b"]),
        (r"\W", ["_", " "], ["ä"]),
        (r"\d\D", ["1a", "\u0663a"], ["11", "aa"]),
        (r"\s\S", [" a", "\ta"], ["\u00a0a", "  "]),
        (r"\i\c*", ["_a-1", "é:x"], ["1a", "a b"]),
        (r"\p{Lu}\P{Lu}", ["Ää", "Ж1"], ["ÄÄ", "ää"]),
        (r"\p{IsCyrillic}+", ["стена"], ["wall"]),
        ("[a-z-[aeiou]]+", ["xyz"], ["xaz", "X"]),
        ("[^a-z-[0-9]]", ["A"], ["a", "1"]),
        (r"[\w-[\d-[5]]]", ["ä", "5"], ["4", "_"]),
        (r"[^\W\d]", ["ä"], ["1", "_"]),
        ("[a-[a]]?", [""], ["a"]),
        (r"[-a^][b-]\/\.'", ["--/.'", "^b/.'"], ["b-/.'", "--/x'"]),
        ("a{2,}b{0}", ["aa", "aaa"], ["a", "aab"]),
        ("a{1500,2500}", ["a" * 1500, "a" * 2500], ["a" * 1499, "a" * 2501]),
        (r"\w{1,255}", ["ä" * 255], ["ä" * 256]),
        ("(a+)+b", ["aab"], ["a" * 100_000]),
    ],
)
def test_a_pattern_matches_whole_texts(pattern, matching, others):
    match = compile_pattern(to_re2(pattern))
    assert [text for text in (*matching, *others) if match(text.encode())] == matching


@pytest.mark.parametrize(
    "pattern",
    ["(a", "a)", "[a", "a]", "[]", "*a", "a+?", "(?i)a", r"\b", r"(a)\1", "a\\", "[z-a]", "a{2,1}", "a{x}", r"\p{Foo}"],
)
def test_what_xml_schema_lacks_is_refused(pattern):
    with pytest.raises(BadPattern):
        to_re2(pattern)


def test_a_pattern_is_bounded():
    for pattern in ("(" * 5000, "[a-" * 5000, "a{999999999}", r"\W" * 5000):
        with pytest.raises(BadPattern):
            to_re2(pattern)
