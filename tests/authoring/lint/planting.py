"""A sound view, and a way to plant defects in it."""

from pathlib import Path
from xml.sax.saxutils import escape

from mvd import lint

SOUND = Path(__file__).with_name("sound.mvdxml").read_text(encoding="utf-8")
RATING = "PsetName='Pset_DoorCommon' AND PropertyName='FireRating'"


def line_of(text, document=SOUND):
    assert document.count(text) == 1, text
    return document[: document.index(text)].count("\n") + 1


def planted(*changes, document=SOUND):
    for old, new in changes:
        line_of(old, document)
        document = document.replace(old, new)
    return document.encode()


def rule(text):
    """The change that makes `text` the one rule of a concept."""
    return RATING, escape(text)


def defects(source, **options):
    return [each for each in lint(source, **options) if each.code != "xsd-unavailable"]


def places(source, **options):
    return [(each.code, each.line) for each in defects(source, **options)]
