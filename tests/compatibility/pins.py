"""What the product offers now, as lines of an owner, a member and its traits, and how that breaks the stored lines.

Run ``python -m tests.compatibility.pins`` to add what is new to the stored files.
"""

import ast
import dataclasses
import importlib
import inspect
import re
import sys
from pathlib import Path

import click

from mvd.cli import main

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
PACKAGES = ("mvd", "mvd.batch", "mvd.report", "mvd.schema", "mvd.view")
INTERNAL = {"expression", "derive"}
REQUIRED = "required"
"""The one trait that may go, and may not come."""


def names():
    """The names of the packages, with their parameters, methods and fields."""
    seen = {}
    for package in map(importlib.import_module, PACKAGES):
        for name in sorted(package.__all__):
            value, full = getattr(package, name), f"{package.__name__}.{name}"
            if inspect.isclass(value) or inspect.isfunction(value):
                first = seen.setdefault(value, full)
                yield package.__name__, name, *([] if first == full else [f"is {first}"])
                if first == full:
                    yield from _class(full, value) if inspect.isclass(value) else _parameters(full, value)
            else:
                members = sorted(value) if isinstance(value, tuple | dict | frozenset) else ()
                yield package.__name__, name, *(f"holds {each}" for each in members)


def _class(full, cls):
    if issubclass(cls, Exception):
        yield full, "(bases)", *(each.__name__ for each in cls.__mro__[1:-2])
    own = [each for each in cls.__mro__ if each.__module__.startswith("mvd.")]
    is_abstract = inspect.isabstract(cls)
    if not is_abstract and cls.__name__ != "Release":
        yield from _parameters(full, cls)
    members = {name for each in own for name in vars(each) if inspect.isroutine(getattr(cls, name, None))}
    members |= {name for each in own for name, value in vars(each).items() if isinstance(value, property)}
    members |= {name for each in own for name in inspect.get_annotations(each)}
    for name in sorted(name for name in members - INTERNAL if name[0] != "_" or name == "__bool__"):
        member = getattr(cls, name, None)
        if inspect.isroutine(member):
            yield full, f".{name}", "method", *[REQUIRED] * (name in getattr(cls, "__abstractmethods__", ()))
            yield from _parameters(f"{full}.{name}", member)
        elif is_abstract or isinstance(member, property):
            yield full, f".{name}", "attribute", *[REQUIRED] * (member is None)
    if dataclasses.is_dataclass(cls) or issubclass(cls, tuple):
        fields = getattr(cls, "_fields", None) or [each.name for each in dataclasses.fields(cls)]
        yield full, "(fields)", *(name for name in fields if name[0] != "_" and name not in INTERNAL)


def _parameters(full, function):
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name not in ("self", "cls")]
    for position, each in enumerate(parameters):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield full, "*" if each.kind is each.VAR_POSITIONAL else "**"
        elif each.name[0] != "_" and each.name not in INTERNAL:
            traits = [REQUIRED if each.default is each.empty else f"default {_spelt(each.default)}"]
            traits += [f"position {position}"] * (each.kind is not each.KEYWORD_ONLY)
            yield full, each.name, *traits, *["keyword"] * (each.kind is not each.POSITIONAL_ONLY)


def _spelt(value):
    """A dataclass is spelt by what differs from its own defaults, so that a new field changes nothing."""
    if not dataclasses.is_dataclass(value):
        return repr(value)
    changed = (each.name for each in dataclasses.fields(value) if getattr(value, each.name) != each.default)
    return f"{type(value).__name__}({', '.join(f'{name}={getattr(value, name)!r}' for name in changed)})"


def commands(command=main, path="mvd"):
    """The commands, with their arguments and flags."""
    context = click.Context(command, **command.context_settings)
    parameters = command.get_params(context)
    for position, each in enumerate(each for each in parameters if isinstance(each, click.Argument)):
        yield path, f"argument {position}", *_traits(each), *["many"] * (each.nargs == -1)
    for each in (each for each in parameters if isinstance(each, click.Option)):
        traits = ["flag" if each.is_flag else "takes a value", *["many"] * each.multiple, *_traits(each)]
        yield from ((path, flag, *traits) for flag in sorted(each.opts + each.secondary_opts))
    for name in command.list_commands(context) if isinstance(command, click.Group) else ():
        yield path, name, "command"
        yield from commands(command.get_command(context, name), f"{path} {name}")


def _traits(parameter):
    yield REQUIRED if parameter.required else f"default {parameter.to_info_dict()['default']!r}"
    yield from (f"choice {each}" for each in getattr(parameter.type, "choices", ()))
    yield from [f"variable {parameter.envvar}"] * bool(parameter.envvar)


def codes():
    """The codes that the manual lists and the source spells. That they arise is tested with each feature."""
    trees = (ast.parse(path.read_bytes()) for path in (ROOT / "mvd").rglob("*.py"))
    spelt = {node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)}
    listed = {code for path in (ROOT / "docs").glob("*.md") for code in _listed(path.read_text(encoding="utf-8"))}
    return (("code", code) for code in sorted(listed & spelt))


def _listed(page):
    yield from re.findall(r"the\s+(?:code|warning)\s+`([a-z-]+)`", page)
    for table in re.findall(r"(?m)(?:^\|.*\n)+", page):
        head, *rows = (re.split(r"(?<!\\)\|", line) for line in table.splitlines())
        for column, title in enumerate(head):
            if title.strip() in ("Code", "Finding code", "Diagnostic"):
                yield from (code for row in rows for code in re.findall("`([a-z-]+)`", row[column]))


KINDS = {"names": names, "commands": commands, "codes": codes}


def table(lines):
    """The traits of each owner and member."""
    return {(owner, member): traits for owner, member, *traits in lines}


def stored(kind):
    return table(line.split("\t") for line in (HERE / f"{kind}.tsv").read_text(encoding="utf-8").splitlines())


def breaks(old, new):
    """What a user of `old` would meet in `new`."""
    found = []
    for key, traits in old.items():
        if key not in new:
            found.append(f"{' '.join(key)} is gone")
        else:
            found += (f"{' '.join(key)} lost: {each}" for each in traits if each not in (*new[key], REQUIRED))
    known = {owner for owner, _ in old} | {owner + joint + member for owner, member in old for joint in ("", ".", " ")}
    for key, traits in new.items():
        if REQUIRED in traits and REQUIRED not in old.get(key, ()) and key[0] in known:
            found.append(f"{' '.join(key)} is now required")
    return found


def record():
    """Store what there is now, unless it breaks what is stored."""
    tables = {kind: table(read()) for kind, read in KINDS.items()}
    if found := [each for kind, new in tables.items() for each in breaks(stored(kind), new)]:
        sys.exit("\n".join(["Nothing was recorded:", *found]))
    for kind, new in tables.items():
        text = "".join("\t".join((*key, *traits)) + "\n" for key, traits in new.items())
        (HERE / f"{kind}.tsv").write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    record()
