import pickle
from pathlib import Path

import pytest

import mvd
from mvd.schema import Entity, load_release
from mvd.view import read_view, write_view
from mvd.view.library import LIBRARY, TemplateIndex, builtin_templates
from mvd.view.xml.vocabulary import DIAGNOSTICS
from tests.view.documents import NAMED, concept, document, errors, root, uuid, walk
from tools.write_template_library import library, reference_table

TYPING = "35a2e10e-20df-40f4-ab2f-dacf0a6744f4"
PAGE = Path(__file__).parents[2] / "docs" / "templates.md"


def test_the_file_is_what_the_outline_describes():
    assert LIBRARY.read_bytes().replace(b"\r\n", b"\n") == write_view(library())


def test_the_library_is_sound_and_flat():
    view = builtin_templates()
    assert (view.diagnostics, errors(view)) == ((), [])
    assert len({each.uuid for each in view.templates}) == len(list(view.iter_templates()))
    index = TemplateIndex(read_view(document()))
    assert all(index.get(each.uuid) == each for each in view.templates)


def test_the_manual_lists_every_template_and_diagnostic():
    page = PAGE.read_text(encoding="utf-8")
    assert reference_table(builtin_templates()) in page
    assert [code for code, severity in DIAGNOSTICS.items() if f"| `{code}` | {severity} |" not in page] == []


def test_order_of_lookup():
    own = read_view(document(), name="own")
    extra = read_view(
        document(templates=NAMED.replace("Named", "Other") + NAMED.replace(uuid(1), TYPING)), name="extra"
    )
    index = pickle.loads(pickle.dumps(TemplateIndex(own, [extra])))
    assert (index.get(uuid(1)).name, index.path(index.get(uuid(1)))) == ("Named", "own")
    assert index.path(index.get(TYPING.upper())) == "extra"
    plain = TemplateIndex(own)
    assert (plain.get(TYPING).name, plain.path(plain.get(TYPING))) == ("Object Typing", str(LIBRARY))
    assert plain.get(uuid(99)) is None


def reachable(rules, owners, release):
    """The rules that some instance of one of `owners` can follow in `release`."""
    entities = [each for each in map(release.find, owners) if isinstance(each, Entity)]
    for rule in rules:
        name = rule.attribute_name
        targets = {each.attributes[name].type.name for each in entities if name in each.attributes}
        targets |= {each.inverses[name].entity for each in entities if name in each.inverses}
        members = {member for target in targets for member in release.subtypes(target)}
        if members:
            yield rule
        for below in rule.entity_rules:
            if matching := members & release.subtypes(below.entity_name):
                yield below
                yield from reachable(below.attribute_rules, matching, release)


def test_every_rule_fits_a_release_that_its_template_names():
    for template in builtin_templates().templates:
        rules = [each for each in walk(template.rules) if hasattr(each, "rule_id")]
        fitting = set()
        for release in map(load_release, template.applicable_schema):
            owners = {name for each in template.applicable_entity for name in release.subtypes(each)}
            found = list(reachable(template.rules, owners, release))
            assert found, (template.name, release)
            fitting.update(map(id, found))
        assert [(template.name, each.line) for each in rules if id(each) not in fitting] == []


def wall_model(schema):
    """Wall A has a type, a property on each, a classification and a material. Wall B has nothing."""
    last = "" if schema == "IFC2X3" else ",$"
    records = f"""
#1=IFCWALL('0000000000000000000001',$,'A',$,$,$,$,${last});
#2=IFCWALL('0000000000000000000002',$,'B',$,$,$,$,${last});
#3=IFCWALLTYPE('0000000000000000000003',$,'Brick',$,$,(#5),$,$,$,.STANDARD.);
#4=IFCRELDEFINESBYTYPE('0000000000000000000004',$,$,$,(#1),#3);
#5=IFCPROPERTYSET('0000000000000000000005',$,'OnType',$,(#6));
#6=IFCPROPERTYSINGLEVALUE('FireRating',$,IFCLABEL('F90'),$);
#7=IFCPROPERTYSET('0000000000000000000007',$,'OnWall',$,(#6));
#8=IFCRELDEFINESBYPROPERTIES('0000000000000000000008',$,$,$,(#1),#7);
#9=IFCCLASSIFICATION('NBS','2015',$,'Uniclass'{last * 3});
#10=IFCCLASSIFICATIONREFERENCE($,'EF_25','Walls',#9{last * 2});
#11=IFCRELASSOCIATESCLASSIFICATION('0000000000000000000011',$,$,$,(#1),#10);
#12=IFCMATERIAL('Clay'{last * 2});
#13=IFCRELASSOCIATESMATERIAL('0000000000000000000013',$,$,$,(#3),#12);
#14=IFCRELDEFINESBYPROPERTIES('0000000000000000000014',$,$,$,(#2),#15);
#15=IFCPROPERTYSET('0000000000000000000015',$,'Other',$,(#6));
"""
    header = f"FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('{schema}'));"
    return f"ISO-10303-21;\nHEADER;{header}ENDSEC;\nDATA;{records}ENDSEC;\nEND-ISO-10303-21;\n".encode()


RULES = [
    ("Object Typing", ""),
    ("Object Typing", "RelatingType[Type]='IfcWallType' AND TypeName='Brick'"),
    ("Object Typing", "HasType[Size]=1"),
    ("Object Typing", "NOT HasType[Exists]=FALSE"),
    ("Object User Identity", "TypeName='Brick'"),
    ("Object Predefined Type", "TypePredefinedType='STANDARD'"),
    ("Property Sets for Objects", "PsetName='OnWall' AND PropertyName='FireRating' AND Value='F90'"),
    ("Property Sets with Override", "TypePsetName='OnType' AND TypePropertyName='FireRating' AND TypeValue='F90'"),
    ("Classification Association", "ClassificationName='Uniclass' AND Identification='EF_25' AND Name='Walls'"),
    ("Classification Association", "Source='NBS' AND Value='EF_25'"),
    ("Material Single for Objects with Override", "TypeMaterialName='Clay'"),
]


@pytest.mark.parametrize("schema", ["IFC2X3", "IFC4", "IFC4X3_ADD2"])
def test_one_rule_serves_every_release(schema):
    uuids = {each.name: each.uuid for each in builtin_templates().templates}
    concepts = "".join(
        concept(f'<TemplateRule Parameters="{rule}"/>', "", 10 + number, rule, f'<Template ref="{uuids[name]}"/>')
        for number, (name, rule) in enumerate(RULES)
    )
    (result,) = mvd.check(root(f"<Concepts>{concepts}</Concepts>").encode(), wall_model(schema)).files
    found = [(each.name, each.passed, [finding.name for finding in each.findings]) for each in result.concepts]
    assert found == [(rule, 1, ["B"]) for _, rule in RULES]
