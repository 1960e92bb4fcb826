"""Read the declarations of an EXPRESS schema as the lines of a release table.

IfcOpenShell's parser also parses every rule, takes minutes for all the releases, and writes a cache beside its input.
The tables need only the declarations, which this small grammar covers.
"""

from __future__ import annotations

import re
from functools import cache

from lark import Lark, Token, Transformer, v_args

_GRAMMAR = r"""
start: (type | entity)*
type: "TYPE" NAME "=" (defined | enumeration | select) ";" "END_TYPE" ";"
defined: reference
enumeration: "ENUMERATION" "OF" "(" NAME ("," NAME)* ")"
select: "SELECT" "(" NAME ("," NAME)* ")"

entity: "ENTITY" NAME [ABSTRACT] _supertype? ["SUBTYPE" "OF" "(" NAME ")"] ";" _members "END_ENTITY" ";"
_supertype: "SUPERTYPE" ("OF" "(" "ONEOF" "(" _ANY_NAME ("," _ANY_NAME)* ")" ")")?
_members: explicit* ("DERIVE" (redeclared | _DERIVED)+)? ("INVERSE" inverse+)? ("UNIQUE" unique+)?
explicit: NAME ":" [OPTIONAL] reference ";"
redeclared: _SELF NAME _DEFINITION
inverse: NAME ":" reference "FOR" NAME ";"
unique: NAME ":" NAME ("," NAME)* ";"

reference: aggregate* NAME ["(" NUMBER ")" [FIXED]]
aggregate: KIND "[" NUMBER ":" BOUND "]" "OF" [UNIQUE]

ABSTRACT: "ABSTRACT"
FIXED: "FIXED"
OPTIONAL: "OPTIONAL"
UNIQUE: "UNIQUE"
KIND.2: /(LIST|SET|ARRAY|BAG)(?=\s*\[)/
NAME: /[A-Za-z]\w*/
NUMBER: /\d+/
BOUND: /\d+|\?/
_ANY_NAME: /Ifc\w+/
_SELF.2: /SELF\\\w+\./
_DERIVED.2: /\w+\s*:[^;]+;/
_DEFINITION: /:[^;]+;/
%ignore /\s+/
"""

_REMARK = re.compile(r"\(\*.*?\*\)", re.DOTALL)
_DECLARATION = re.compile(r"^\s*(TYPE|ENTITY)\b.*?\bEND_\1;", re.DOTALL | re.MULTILINE)
_RULES = re.compile(r";\s*WHERE\s.*(?=END_)", re.DOTALL)


@v_args(inline=True)
class _Rows(Transformer[Token, dict[str, str]]):
    """Turns the parse tree into table lines. Each method is the grammar's rule of its name, and returns its text."""

    def start(self, *rows: tuple[str, str]) -> dict[str, str]:
        return dict(rows)

    def type(self, name: str, fields: str) -> tuple[str, str]:
        return str(name), fields

    def defined(self, reference: str) -> str:
        return f"type\t{reference}"

    def enumeration(self, *items: str) -> str:
        return "enum\t" + " ".join(items).upper()

    def select(self, *members: str) -> str:
        return "select\t" + " ".join(members)

    def entity(self, name: str, abstract: str | None, parent: str | None, *members: str) -> tuple[str, str]:
        return str(name), "\t".join(("abstract" if abstract else "entity", parent or "-", *members))

    def explicit(self, name: str, optional: str | None, reference: str) -> str:
        return f"{name}{'?' if optional else ''} {reference}"

    def redeclared(self, name: str) -> str:
        return f"{name} *"

    def inverse(self, name: str, reference: str, attribute: str) -> str:
        return f"{name} {reference}.{attribute}"

    def unique(self, name: str, *attributes: str) -> str:
        return f"{name} ={','.join(attributes)}"

    def reference(self, *parts: str) -> str:
        *names, width, fixed = parts
        return " ".join(names) + (f"({width}){fixed or ''}" if width else "")

    def aggregate(self, kind: str, lower: str, upper: str, unique: str | None) -> str:
        return f"{kind}[{lower}:{upper}]{'!' if unique else ''}"


@cache
def _parser() -> Lark:
    """The parser of the grammar, built once."""
    return Lark(_GRAMMAR, parser="lalr")


def read_express(text: str) -> dict[str, str]:
    """The fields of each type and entity, by name. WHERE rules, functions and remarks are left out."""
    without_remarks = _REMARK.sub("", text)
    declarations = [_RULES.sub(";", match[0]) for match in _DECLARATION.finditer(without_remarks)]
    tree = _parser().parse("\n".join(declarations))
    return _Rows().transform(tree)
