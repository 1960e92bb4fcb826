"""`schema` and `where` against ifcopenshell.validate, and the compiled rules against the published schemas.

The peer spends about five seconds on each file before it starts, so by default it sees two. MVD_PEER_ALL=1 adds the
rest of the corpus, which takes over a minute.
"""

import os
import random
import re

import ifcopenshell
import ifcopenshell.validate
import pytest

import mvd
from mvd.schema import catalogue, load_release, release_names
from mvd.validation.express.where.rulebook import rule_book
from tools.write_release_tables import express_file

# The files on which the peer flags no instance, or the same as we do.
ALIKE = ["unit_test"]
if os.environ.get("MVD_PEER_ALL"):
    ALIKE += [
        "4walls1floorSite",
        "acca_sleepers_4x3add2",  # The peer also finds three faults in the header, which is no instance.
        "annexE_wall-opening-window",
        "loin_sample1",
        "minimal_window",
        "pcert_architecture_ifc4rv",
        "pcert_structural_ifc4rv",
        "tue_duplex_modified",
        "unit_test_fire_rating",
        "xbim_samplehouse_ifc4",
    ]


def peer(path, *, rules=True):
    """Each flagged instance with its rule, or with "schema"."""
    logger = ifcopenshell.validate.json_logger()
    ifcopenshell.validate.validate(str(path), logger, express_rules=rules)
    return {
        (f"#{each['instance'].id()}", "schema" if each["type"] == "schema" else each["attribute"])
        for each in logger.statements
        if each.get("instance") is not None
    }


def ours(path, **options):
    (file,) = mvd.validate(path, only=("schema", "where"), **options).files
    assert file.error is None
    return {(each.id, each.code if each.check == "where" else "schema") for each in file.findings}


@pytest.mark.parametrize("name", ALIKE)
@pytest.mark.slow
def test_the_same_instances_are_flagged(reference, name):
    path = reference / "corpus" / "models" / f"{name}.ifc"
    assert ours(path) == peer(path)


def test_a_file_that_says_ifc4_and_is_of_addendum_2(reference):
    """Its point lists have a TagList, which ADD2 has and ADD2 TC1 lacks. The peer knows only the latter."""
    path = reference / "corpus" / "models" / "cci_bouda.ifc"
    flagged = peer(path, rules=False)
    assert len(flagged) == 80
    assert ours(path, release="IFC4_ADD2_TC1") == flagged
    assert ours(path) == {(None, "not-checked")}  # the warning that it gets the WHERE rules of ADD2 TC1


def test_a_release_that_the_peer_refuses(reference):
    path = reference / "corpus" / "models" / "gg_footing.ifc"
    with pytest.raises(ifcopenshell.SchemaError):
        ifcopenshell.open(str(path))
    assert ours(path) == set()


def damage(file, generator):
    """Give one attribute of every third instance a value that is of its type, but may break a rule."""
    for instance in generator.sample(list(file), len(list(file)) // 3):
        attributes = instance.declaration.all_attributes()
        index = generator.randrange(len(attributes))
        attribute, value = attributes[index], instance[index]
        if value is None or attribute.name() == "RepresentationType":  # Without that, a rule of the peer raises.
            continue
        if isinstance(value, float):
            instance[index] = -value
        elif isinstance(value, tuple) and isinstance(value[0], float):
            instance[index] = generator.choice([value[:2], (0.0,) * len(value)])
        elif attribute.name() == "PredefinedType":
            instance[index] = "USERDEFINED"
        elif attribute.optional():
            instance[index] = None


def test_the_same_rules_fail_on_a_damaged_model(reference, tmp_path):
    file = ifcopenshell.open(str(reference / "corpus" / "models" / "4walls1floorSite.ifc"))
    damage(file, random.Random(1))
    path = tmp_path / "damaged.ifc"
    file.write(str(path))
    expected = peer(path)
    assert len({rule for _, rule in expected}) > 5
    assert ours(path) == expected


# How many of a release's rules are missing from those that serve for it, by name.
MISSING = {"IFC4_FINAL": 14, "IFC4_ADD1": 1, "IFC4_ADD2": 1}


@pytest.mark.parametrize("name", release_names())
def test_ifcopenshell_ships_the_rules_of_the_published_schema(reference, name):
    text = express_file(reference / "standards", catalogue.require(name)).read_text("latin-1")
    published = {
        f"{match[2]}.{rule}"
        for match in re.finditer(r"^(ENTITY|TYPE|RULE) (\w+).*?END_\1", text, re.DOTALL | re.MULTILINE)
        for clause in re.split(r"\bWHERE\b", match[0])[1:]
        for rule in re.findall(r"(?:^|;)\s*(\w+)\s*:(?![=<])", clause)
    }
    assert len(published) > 300
    assert len(published - rule_book(load_release(name)).codes()) == MISSING.get(name, 0)
