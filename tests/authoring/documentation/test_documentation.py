from itertools import combinations
from xml.sax.saxutils import escape

import lxml.html
from click.testing import CliRunner

from mvd.authoring.documentation import document as page_of
from mvd.authoring.documentation.diagram import diagram
from mvd.authoring.documentation.prose import paragraphs
from mvd.cli import main
from mvd.view import Body, Definition, Link, read_view
from mvd.view.library import TemplateIndex, builtin_templates
from tests.view.documents import concept, document, required, root, uuid, walk
from tests.view.xml.test_writer import EVERYTHING

PSETS = '<Template ref="f74255a6-0c0e-4f31-84ad-24981db62461"/>'
TABLE = """<TemplateRules><TemplateRule Parameters="PsetName='Common' AND Value[Exists]=TRUE"/>
<TemplateRule Parameters="PredefinedType='SHEAR' AND PsetName='Shear' AND Value>=2"/>
<TemplateRule Parameters="PsetName='A' OR PsetName='B'" negation="true"/><TemplateRule Parameters="Value='"/>
</TemplateRules>"""
ELEMENTS = concept(required("recommended"), number=11) + concept(required(), number=12, name="Withdrawn")
WALLS = concept(required() + TABLE, name="Sets", template=PSETS) + concept(
    "", f'baseConcept="{uuid(12)}" override="true"', 13, "Off", template=""
)
VIEW = document(
    root(f"<Concepts>{ELEMENTS}</Concepts>", "IfcElement", 10, "Elements") + root(f"<Concepts>{WALLS}</Concepts>")
)


def parse(data):
    return lxml.html.fromstring(page_of(read_view(data)))


def texts(elements):
    return [" ".join(each.text_content().split()) for each in elements]


def test_concept_tables():
    page = parse(VIEW)
    rows = [texts(row) for row in page.xpath("//table[@class='rules']//tr")]
    assert rows == [["PredefinedType", "PsetName", "Value"], ["", "Common", "(set)"], ["SHEAR", "Shear", ">= 2"]]
    assert texts(page.find_class("rule")) == [
        "No row has PsetName[Value]='A' OR PsetName[Value]='B'",
        "Value=' (not evaluable: unbalanced quotes)",
    ]


def test_exchange_matrix():
    assert [texts(row) for row in parse(VIEW).xpath("//*[contains(@class, 'matrix')]//tr")] == [
        ["Root", "Concept", "Handover"],
        ["Elements", "Has a name", "R"],
        ["Withdrawn", "M"],
        ["Walls", "Sets", "M"],
        ["Off", ""],
    ]


def test_inherited_concepts():
    assert texts(parse(VIEW).xpath("//dt | //dd")) == ["Elements", "Has a name, Withdrawn (overridden)"]


def test_every_link_leads_somewhere_and_library_templates_are_drawn():
    for data in (VIEW, EVERYTHING, document()):
        page = parse(data)
        targets = {each[1:] for each in page.xpath("//@href")}
        assert any(target.startswith("template-") for target in targets)
        assert targets <= set(page.xpath("//@id"))
    drawn = parse(VIEW).xpath("//svg/@aria-label")
    assert {"Diagram of Named", "Diagram of Property Sets for Objects", "Diagram of Single Value"} <= set(drawn)


def test_boxes_do_not_overlap():
    library = builtin_templates()
    index = TemplateIndex(library)
    for template in library.templates:
        figure = diagram(template, index)
        with_attributes = [each for each in walk(template.rules) if getattr(each, "attribute_rules", ())]
        assert len(figure.boxes) > len(with_attributes), template.name  # each has a box, and so has the root
        assert all(box.x + box.width <= figure.width and box.y + box.height <= figure.height for box in figure.boxes)
        for a, b in combinations(figure.boxes, 2):
            assert a.x + a.width < b.x or b.x + b.width < a.x or a.y + a.height < b.y or b.y + b.height < a.y


def test_a_views_text_stays_text():
    markup = '"><script>x()</script><img src=x onerror=x()></svg>{{ 7 * 7 }}'
    quoted = escape(markup, {'"': "&quot;"})
    data = EVERYTHING.decode()
    for name in ("name", "Description", "AttributeName", "EntityName", "RuleID", "Parameters", "copyright", "href"):
        data = data.replace(f' {name}="', f' {name}="{quoted}')
    data = data.replace("<p>One", f"{markup}<a href='javascript:x()'>a</a>&lt;iframe&gt;").replace("Größe", quoted)
    page = parse(data.replace('requirement="', f'requirement="{quoted}').encode())
    assert len(page.xpath("//script")) == 1
    assert page.xpath("//img | //iframe | //@onerror | //@src | //@href[not(starts-with(., '#'))]") == []
    assert page.findtext(".//h1") == f"{markup}Test"


def test_definitions_become_paragraphs():
    body = "<h2>Title</h2><p>a &lt; b\n<i>c</i></p><style>p{}</style><ul><li><p>one</p></li></ul>1 < 2 <![x]>"
    found = paragraphs([Definition(body=Body(text=body), links=(Link(href="a.htm", title="More"),))])
    assert [(each.style, each.text) for each in found] == [
        ("heading", "Title"),
        ("plain", "a < b c"),
        ("item", "one"),
        ("plain", "1 < 2 <![x]>"),
        ("link", "Link: More a.htm"),
    ]


def test_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "walls.mvdxml").write_bytes(VIEW)

    def run(*arguments):
        return CliRunner().invoke(main, ["doc", "walls.mvdxml", *arguments])

    assert run().stdout == "wrote walls.html\n"
    assert run("-o", "-").stdout_bytes.strip() == (tmp_path / "walls.html").read_bytes()
    assert run("-o", "walls.mvdxml").exit_code == 2
    assert (tmp_path / "walls.mvdxml").read_bytes() == VIEW
