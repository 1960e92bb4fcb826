"""Names, signatures, commands, flags and codes may be added to, and nothing else."""

import dataclasses
import importlib
import inspect
import re

import click
import pytest

import mvd
from mvd.cli import COMMANDS, check, convert
from tests.compatibility import pins


def broken(kind):
    return pins.breaks(pins.stored(kind), pins.table(pins.KINDS[kind]()))


@pytest.mark.parametrize("kind", pins.KINDS)
def test_nothing_that_was_promised_has_changed(kind):
    assert pins.stored(kind) and not broken(kind)


def test_what_a_public_function_returns_can_be_named():
    public = {
        name: getattr(package, name)
        for package in map(importlib.import_module, pins.PACKAGES)
        for name in package.__all__
    }
    texts = []
    for value in public.values():
        members = [value]
        if inspect.isclass(value):
            members = [getattr(value, name) for name in dir(value) if name[0] != "_"]
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
            texts += (each.type for each in fields if each.name not in pins.INTERNAL)
        texts += (each.__annotations__["return"] for each in members if inspect.isfunction(each))
    aliases = {"Check", "ConceptStatus", "Severity", "State", "Verdict", "Cell", "Getter"}  # of built-in types
    standard = {"Any", "Iterable", "Iterator", "Literal", "Mapping", "None", "Sequence"}
    named = set(re.findall(r"\b[A-Z][a-z]\w*", " ".join(texts)))
    assert named - aliases - standard - public.keys() == set()


def changed(monkeypatch, signature):
    """The breaks, if `mvd.write_view(view, version="1.1")` had another signature."""
    monkeypatch.setattr(mvd.write_view, "__signature__", inspect.signature(signature), raising=False)
    return [each for each in broken("names") if "write_view" in each]


@pytest.mark.parametrize(
    ("signature", "expected"),
    [
        (lambda view, version="1.1", indent=2: None, []),
        (lambda view=None, version="1.1": None, []),
        (lambda view: None, ["version is gone"]),
        (lambda view, edition="1.1": None, ["version is gone"]),
        (lambda view, version="1.2": None, ["version lost: default '1.1'"]),
        (lambda view, *, version="1.1": None, ["version lost: position 1"]),
        (lambda view, indent=2, version="1.1": None, ["version lost: position 1"]),
        (lambda view, version="1.1", *, indent: None, ["indent is now required"]),
    ],
)
def test_a_break_in_a_signature_is_seen(monkeypatch, signature, expected):
    assert changed(monkeypatch, signature) == [f"mvd.write_view {each}" for each in expected]


def test_a_lost_name_member_or_field_is_seen(monkeypatch):
    monkeypatch.setattr(mvd, "__all__", [name for name in mvd.__all__ if name != "lint"])
    monkeypatch.delattr(mvd.Report, "ok")
    monkeypatch.delitem(mvd.Finding.__dataclass_fields__, "line")
    monkeypatch.setattr(mvd.Model, "__abstractmethods__", frozenset({"instances", "findings"}))
    assert {
        "mvd lint is gone",
        "mvd.Report .ok is gone",
        "mvd.Finding (fields) lost: line",
        "mvd.Model .findings is now required",
    } <= set(broken("names"))


def test_a_break_in_a_command_is_seen(monkeypatch):
    flags = {each.opts[0]: each for each in check.command.params}
    monkeypatch.delitem(COMMANDS, "views")
    monkeypatch.setattr(flags["--exchange"], "opts", ["--phase"])
    monkeypatch.setattr(flags["--xsd"], "default", "off")
    monkeypatch.setattr(flags["--reading"], "type", click.Choice(["auto", "literal"]))
    added = [click.Option(["--needed"], required=True), click.Option(["--extra"])]
    monkeypatch.setattr(convert.command, "params", [*convert.command.params, *added])
    assert {each for each in broken("commands") if not each.startswith("mvd views -")} == {
        "mvd views is gone",
        "mvd check --exchange is gone",
        "mvd check --xsd lost: default 'auto'",
        "mvd check --reading lost: choice table",
        "mvd convert --needed is now required",
    }


def test_a_code_renamed_in_the_source_or_in_the_manual_is_seen(monkeypatch, tmp_path):
    for name, text in {
        "mvd/run.py": "'not-met', 'forbidden', 'occurrences'",
        "docs/rules.md": "| Code |\n|---|\n| `not-met`, `not-allowed` |\n",
    }.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(pins, "ROOT", tmp_path)
    found = broken("codes")
    assert "code not-allowed is gone" in found and "code occurrences is gone" in found
    assert "code not-met is gone" not in found
