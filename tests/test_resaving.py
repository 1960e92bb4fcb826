"""A view and a model that are re-saved as people save them give the same verdicts, or a message that names the cause.

Wall A meets all three concepts. Wall B has the forbidden name, no tag and too low a rating, so it fails all three.
"""

import gzip
import re

import pytest
from lxml import etree

import mvd
from tests.model.samples import step_text, xml_text
from tests.model.test_opening import zipped

A, B = "0AAAAAAAAAAAAAAAAAAA10", "0BBBBBBBBBBBBBBBBBBB10"
EXPECTED = {("Named", B), ("Tagged", B), ("Rated", B)}
FORBIDDEN = {"cp1252": "Außenwand Süd", "cp1251": "Старая стена", "gbk": "临时 外墙", "cp932": "仮設 外壁"}
"""For each code page, a name that is written in it."""

YAML = """\
# Walls at handover
format: 1
name: Walls
release: IFC4
roots:
  - entity: IfcWall
    count: {min: 1, max: 5}
    concepts:
      - name: Named
        require:
          attribute: Name
          none-of: [@, Other]  # not any more
      - name: Tagged
        require:
          - attribute: Tag
      - name: Rated
        require:
          property: Fire.Minutes
          min: 60
"""


def step_wall(number, global_id, name, tag, minutes):
    return f"""
#{number}0=IFCWALL('{global_id}',$,'{name}',$,$,$,$,{tag},.SOLIDWALL.);
#{number}1=IFCPROPERTYSINGLEVALUE('Minutes',$,IFCINTEGER({minutes}),$);
#{number}2=IFCPROPERTYSET('1{global_id[1:]}',$,'Fire',$,(#{number}1));
#{number}3=IFCRELDEFINESBYPROPERTIES('2{global_id[1:]}',$,$,$,(#{number}0),#{number}2);"""


def xml_wall(global_id, name, tag, minutes):
    return f"""
<IfcWall GlobalId="{global_id}" Name="{name}" {tag} PredefinedType="solidwall"><IsDefinedBy>
<IfcRelDefinesByProperties GlobalId="2{global_id[1:]}"><RelatingPropertyDefinition>
<IfcPropertySet GlobalId="1{global_id[1:]}" Name="Fire"><HasProperties><IfcPropertySingleValue Name="Minutes">
<NominalValue><IfcInteger-wrapper>{minutes}</IfcInteger-wrapper></NominalValue>
</IfcPropertySingleValue></HasProperties></IfcPropertySet>
</RelatingPropertyDefinition></IfcRelDefinesByProperties></IsDefinedBy></IfcWall>"""


def text_of(kind, name=FORBIDDEN["cp1251"]):
    """The view or the model in one format. XML has no declaration."""
    if kind == "step":
        return step_text(step_wall(1, A, "New", "'T'", 90) + step_wall(2, B, name, "$", 30))
    if kind == "ifcxml":
        return xml_text(xml_wall(A, "New", 'Tag="T"', 90) + xml_wall(B, name, "", 30))
    yaml = YAML.replace("@", name)
    return yaml if kind == "yaml" else mvd.write_view(mvd.load_view(yaml.encode()), "1.2").decode().partition("\n")[2]


def failures(kind, data, name=FORBIDDEN["cp1251"], encoding=None):
    """What fails, if `data` is the file of that kind and the other file is as it was written."""
    is_view = kind in ("yaml", "mvdxml")
    view = mvd.load_view(data if is_view else text_of("yaml", name).encode(), name=f"v.{kind}", encoding=encoding)
    model = mvd.open_model(text_of("step", name).encode() if is_view else data, encoding=encoding)
    [file] = mvd.check(view, model).files
    assert (file.error, [each for each in file.findings if each.severity == "error"]) == (None, [])
    return {(concept.name, each.global_id) for concept in file.concepts for each in concept.findings}


KINDS = ["yaml", "mvdxml", "step", "ifcxml"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_unicode_and_line_ends(kind, codec, line_end):
    assert failures(kind, text_of(kind).replace("\n", line_end).encode(codec)) == EXPECTED


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("codec", "name"), FORBIDDEN.items())
def test_code_pages(kind, codec, name):
    data = text_of(kind, name).encode(codec)
    assert failures(kind, data, name, encoding=codec) == EXPECTED
    if codec == "cp1252":
        assert failures(kind, data, name) == EXPECTED
    else:
        with pytest.raises(mvd.MvdError, match=rf":\d+: is not UTF-8, and looks like .* give --encoding {codec}$"):
            failures(kind, data, name)


@pytest.mark.parametrize("kind", ["mvdxml", "ifcxml"])
@pytest.mark.parametrize(("codec", "name"), FORBIDDEN.items())
def test_a_code_page_that_is_declared(kind, codec, name):
    text = f'<?xml version="1.0" encoding="{codec}"?>\n{text_of(kind, name)}'
    assert failures(kind, text.encode(codec), name) == EXPECTED


@pytest.mark.parametrize("kind", ["step", "ifcxml"])
@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"model": data})], ids=["gzip", "zip"])
def test_packing(kind, pack):
    assert failures(kind, pack(text_of(kind).encode())) == EXPECTED


def outside_strings(change):
    """`change`, made only to what is not in a STEP string."""
    return lambda text: re.sub(r"('[^']*')|[^']+", lambda match: match[1] or change(match[0]), text)


def indented(text):
    tree = etree.fromstring(text)
    etree.indent(tree, "\t")
    return etree.tostring(tree, encoding="unicode")


ANY_FORMAT = {
    "trailing-spaces": lambda text: text.replace("\n", "  \n"),
    "blank-lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "all-indented": lambda text: re.sub("(?m)^", "    ", text),
    "no-last-line-end": str.rstrip,
}
XML = {
    "tabs": indented,
    "one-line": lambda text: re.sub(r">\s+<", "><", text),
    "an-attribute-a-line": lambda text: re.sub(r'" (\w+=")', r'"\n    \1', text),
    "character-references": lambda text: text.encode("ascii", "xmlcharrefreplace").decode(),
    "comments": lambda text: text.replace(">\n", "><!-- <IfcWall/> -->\n"),
}
CHANGES = {
    "step": {
        "lower-case": outside_strings(str.lower),
        "title-case": outside_strings(str.title),
        "one-line": lambda text: text.replace("\n", ""),
        "wrapped": lambda text: re.sub("(.{13})", "\\1\n", text),
        "spaced": outside_strings(lambda text: re.sub("([=,(])", " \\1\t", text)),
        "comments": outside_strings(lambda text: text.replace(",", ", /* it's #1; */")),
    },
    "ifcxml": XML,
    "mvdxml": XML | {"upper-case-entities": lambda text: re.sub(r'(?<=")Ifc\w+', lambda name: name[0].upper(), text)},
    "yaml": {
        "upper-case-entities": lambda text: text.replace("IfcWall", "IFCWALL").replace("IFC4", "ifc4"),
        "wrapped": lambda text: text.replace("Старая ", "Старая\n            "),
        "code-block": lambda text: f"```yaml\n{text}```\n",
        "quoted-numbers": lambda text: re.sub(r": (\d+)", r': "\1"', text),
        "no-break-indentation": lambda text: re.sub("(?m)^ +", lambda spaces: "\xa0" * len(spaces[0]), text),
        "no-break-as-in-mail": lambda text: text.replace("  ", "\xa0 "),
        "no-break-everywhere": lambda text: text.replace(" ", "\xa0"),
        "no-break-at-line-ends": lambda text: text.replace("\n", "\xa0\n"),
    },
}


@pytest.mark.parametrize(
    ("kind", "change"), [(kind, change) for kind in KINDS for change in ANY_FORMAT | CHANGES[kind]]
)
def test_layout_and_letter_case(kind, change):
    text = (ANY_FORMAT | CHANGES[kind])[change](text_of(kind))
    assert failures(kind, text.encode()) == EXPECTED


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("\n  - entity", "\n\t- entity", ":6: is not valid YAML: indent with spaces, not tabs"),
        ("  - ", "  \u2013 ", ":6: is not valid YAML: start each member of a list with -, not with \u2013"),
        ("Other", "\u201cOther\u201d", ":12: .* is in curly quotes"),
        ("none-of", "None-of", ":12: unknown key 'None-of'; did you mean none-of"),
        ("min: 60", "min: '60,5'", ":19: min takes a number, not '60,5'"),
    ],
)
def test_yaml_that_cannot_be_read_as_it_was_meant(old, new, cause):
    with pytest.raises(mvd.ViewError, match=cause):
        failures("yaml", text_of("yaml").replace(old, new).encode())
