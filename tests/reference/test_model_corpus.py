"""The readers on real files from many tools."""

import re
import zipfile

import ifcopenshell
import pytest
from lxml import etree

import mvd
from mvd._base.errors import ModelError
from mvd.model import open_model
from tests.graphs import assert_same_graph, differences
from tests.model.samples import faults

TWINS = ["4walls1floorSite", "loin_sample1"]
# In STEP, a rooted instance starts with its GlobalId and then its owner history.
ROOTED = re.compile(r"=\s*IFC\w+\s*\(\s*'([0-3][\w$]{21})'\s*,\s*[#$]", re.IGNORECASE)


def written_global_ids(path):
    data = path.read_bytes()
    if path.suffix == ".ifczip":
        with zipfile.ZipFile(path) as archive:
            data = archive.read(archive.namelist()[0])
    if data.lstrip().startswith(b"ISO"):
        return ROOTED.findall(re.sub(r"/\*.*?\*/", "", data.decode("latin-1"), flags=re.DOTALL))
    return etree.fromstring(data).xpath("//@GlobalId | //*[local-name()='GlobalId']/text()")


def test_every_model_loads_with_all_its_global_ids(reference):
    paths = [path for path in (reference / "corpus/models").iterdir() if "NOT_ifcxml" not in path.name]
    assert len(paths) > 30
    with_faults = {}
    for path in paths:
        model = open_model(path)
        read = [value for instance in model.instances("IfcRoot") if (value := instance.get("GlobalId")) is not None]
        assert read == written_global_ids(path), path.name
        if codes := {finding.code for finding in model.findings()}:
            with_faults[path.name] = codes
    assert with_faults == {
        "RefWithContent.ifcXML": {"dangling-reference"},  # id02
        "gg_footing.ifcxml": {"unknown-attribute"},  # BenchMark
        "ifcsharp_pipe_4x2.ifcxml": {"entity-case", "unknown-attribute", "unknown-element"},
        "pd_generic.ifcxml": {"reference-content"},  # a whole property set inside a reference to a template
    }


def test_the_ifcconvert_file_is_refused_by_name(reference):
    with pytest.raises(ModelError, match="IfcConvert"):
        open_model(reference / "corpus/models/ifcconvert_fzk_NOT_ifcxml.ifcxml")


@pytest.mark.parametrize(
    ("name", "release", "source"),
    [
        ("revit_hellowall.ifcxml", "IFC4_ADD2_TC1", "schema_name IFC4"),
        ("sixspaces.ifcxml", "IFC2X3_TC1", "wording of the namespace"),
        ("ifcsharp_pipe_4x2.ifcxml", "IFC4X2", "wording of the namespace"),
        ("gg_footing.ifc", "IFC4X2", "FILE_SCHEMA IFC4X2"),
    ],
)
def test_releases(reference, name, release, source):
    model = open_model(reference / "corpus/models" / name)
    assert (model.release.name, model.release_source) == (release, source)


def test_the_decimal_commas_of_the_official_example(reference):
    path = reference / "corpus/models/annexE_wall-opening-window.ifcxml"
    lines = [at for at, text in enumerate(path.read_bytes().splitlines(), 1) if re.search(rb">\d+,\d+<", text)]
    assert len(lines) == 5
    assert faults(open_model(path)) == [("unreadable-value", "error", line) for line in lines]


@pytest.mark.parametrize(("name", "blanks"), [("4walls1floorSite", 0), ("loin_sample1", 4)])
def test_twins_have_the_same_graph(reference, name, blanks):
    """Four templates of loin_sample1 have ``Description=""`` in the one file and ``$`` in the other."""
    twins = [open_model(reference / "corpus/models" / f"{name}.{end}") for end in ("ifc", "ifcxml")]
    assert [line.partition(": ")[2] for line in differences(*twins)] == ["Description is None and ''"] * blanks
    assert_same_graph(*twins, ignore=["IfcRoot.Description"])


@pytest.mark.parametrize("view", ["ReferenceView_V1-2", "IFC4_ADD2_general", "DesignTransferView_V1-1"])
def test_twins_have_the_same_verdicts(reference, view):
    checker = mvd.Checker(mvd.load_view(reference / "corpus/views" / f"{view}.mvdxml"), xsd="off")

    def verdicts(name):
        [file] = checker.check(reference / "corpus/models" / name).files
        return [
            (each.uuid, each.status, each.applicable, each.failed, sorted(one.global_id or "" for one in each.findings))
            for each in file.concepts
        ]

    for name in TWINS:
        from_step = verdicts(f"{name}.ifc")
        assert any(applicable for _, _, applicable, _, _ in from_step)
        assert from_step == verdicts(f"{name}.ifcxml")


@pytest.mark.parametrize("name", ["4walls1floorSite", "pcert_architecture_ifc4rv", "unit_test_fire_rating"])
def test_step_values_are_those_that_ifcopenshell_reads(reference, name):
    path = reference / "corpus/models" / f"{name}.ifc"
    assert_same_graph(open_model(path), open_model(ifcopenshell.open(path)), tolerance=0)
