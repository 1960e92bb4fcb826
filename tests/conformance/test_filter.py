"""`mvd filter`."""

import io

import pytest
from click.testing import CliRunner

import mvd
from mvd.cli import main
from tests.conformance.models import BREP, BREP_WALL, MESH, MESH_WALL, NOT_MODELLED, element, entities_in, step

RED = "#60=IFCSURFACESTYLE($,.BOTH.,(#61));#61=IFCSURFACESTYLESHADING(#62,$);#62=IFCCOLOURRGB($,1.,0.,0.);\n"


def filtered(*records, format="step", skip=(), **header):
    """What the filter says, and what it writes, which has to conform."""
    written = io.BytesIO()
    filtering = mvd.filter("reference-view", step(*records, **header), written, format=format)
    assert filtering.ok
    report = mvd.conform(written.getvalue(), skip=(NOT_MODELLED, *skip))
    assert (report.ok, list(report.iter_findings())) == (True, [])
    return filtering, written.getvalue()


def changes(filtering):
    return [(finding.id, finding.message) for finding in filtering.findings]


def test_a_conforming_model_loses_nothing():
    filtering, written = filtered(MESH_WALL)
    assert (filtering.removed, filtering.findings) == ((), ())
    assert entities_in(written) == entities_in(step(MESH_WALL))


@pytest.mark.parametrize("format", ["step", "ifcxml"])
def test_a_brep_goes_with_all_that_served_only_it(format):
    style = "#63=IFCSTYLEDITEM(#30,(#60),$);#64=IFCPRESENTATIONLAYERASSIGNMENT('Walls',$,(#103,#203),$);\n"
    filtering, written = filtered(MESH_WALL, BREP_WALL, RED, style, format=format)
    reasons = {name: each.reason for each in filtering.removed for name in each.instances}
    assert reasons == {
        **dict.fromkeys(["#30", "#31", "#32", "#33", "#34", "#203"], "outside"),
        **dict.fromkeys(["#63", "#202"], "incomplete"),
        **dict.fromkeys(["#35", "#36", "#60", "#61", "#62"], "unused"),
    }
    assert len(entities_in(written)) == len(entities_in(step(MESH_WALL, BREP_WALL, RED, style))) - len(reasons)
    assert changes(filtering) == [
        ("#200", "it loses its shape"),
        ("#64", "AssignedItems loses 1 member: IfcShapeRepresentation"),
    ]


def test_an_element_that_keeps_some_shape_is_named_too():
    polyline = "#40=IFCPOLYLINE((#4,#4));\n"
    wall = element(100, "North", ("Axis", "Curve3D", "#40"), ("Body", "Tessellation", "#20,#30"))
    filtering, _ = filtered(wall, polyline, MESH, BREP)
    assert changes(filtering) == [("#100", "it loses a part of its 'Body' shape, its 'Axis' shape")]


def test_the_occurrences_of_a_mapped_shape_are_named():
    mapping = """#50=IFCSHAPEREPRESENTATION(#2,'Body','Brep',(#30));#51=IFCREPRESENTATIONMAP(#3,#50);
#52=IFCMAPPEDITEM(#51,#53);#53=IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#4,$,$);
#54=IFCWALLTYPE('0000000000000000000054',$,'Type',$,$,$,(#51),$,$,.SOLIDWALL.);\n"""
    filtering, _ = filtered(mapping, element(100, "North", ("Body", "MappedRepresentation", "#52")), BREP)
    assert changes(filtering) == [("#54", "it loses its shape"), ("#100", "it loses its shape")]


def test_a_standard_case_stays_as_the_plain_element():
    wall = element(100, "North", ("Body", "Tessellation", "#20"), entity="IFCWALLSTANDARDCASE")
    filtering, written = filtered(wall, MESH)
    assert entities_in(written)["#100"] == "IfcWall"
    assert (filtering.removed, changes(filtering)) == ((), [("#100", "it is written as IfcWall")])


def test_an_opening_goes_with_its_element():
    records = """#70=IFCVIRTUALELEMENT('0000000000000000000070',$,'Gap',$,$,$,$,$);
#71=IFCOPENINGELEMENT('0000000000000000000071',$,'Hole',$,$,$,$,$,$);
#72=IFCRELVOIDSELEMENT('0000000000000000000072',$,$,$,#70,#71);\n"""
    filtering, written = filtered(records)
    assert [(each.id, each.code) for each in filtering.findings] == [
        ("#70", "element-removed"),
        ("#71", "element-removed"),
    ]
    assert entities_in(written) == entities_in(step())


def test_a_shape_is_removed_and_not_moved_when_its_placement_goes():
    on_grid = MESH_WALL.replace("IFCLOCALPLACEMENT($,", "IFCLOCALPLACEMENT(#80,") + "#80=IFCGRIDPLACEMENT($,$);\n"
    filtering, _ = filtered(on_grid)
    assert [finding.code for finding in filtering.findings] == ["shape-lost", "value-removed"]


def test_a_lost_material_is_named():
    records = """#90=IFCMATERIAL('Oak',$,$);#91=IFCMATERIALLIST((#90));
#92=IFCRELASSOCIATESMATERIAL('0000000000000000000092',$,$,$,(#100),#91);\n"""
    filtering, written = filtered(MESH_WALL, records, skip=["IFC106"])  # the material stays, though unused
    assert changes(filtering) == [("#100", "it loses its material")]
    assert entities_in(written)["#90"] == "IfcMaterial"


def test_the_header_declares_the_view_and_keeps_its_other_entries():
    filtering, written = filtered(description="ViewDefinition [DesignTransferView]','Comment [a]")
    assert b"(('ViewDefinition [ReferenceView_V1.2]','Comment [a]')," in written
    assert [finding.code for finding in filtering.findings] == ["view-declared"]


def test_the_command_names_every_element_that_loses_its_shape(tmp_path):
    walls = [element(number, f"Wall {number}", ("Body", "Brep", "#30")) for number in range(100, 200, 10)]
    (tmp_path / "in.ifc").write_bytes(step(*walls, BREP))
    result = CliRunner().invoke(main, ["filter", "reference-view", str(tmp_path / "in.ifc"), str(tmp_path / "out.ifc")])
    assert result.exit_code == 0
    assert result.output.count("it loses its shape") == 10
    assert " 1 IfcFacetedBrep\n" in result.output


@pytest.mark.parametrize(
    ("source", "target", "cause"),
    [
        (step(), "in.ifc", "is the input"),
        (step(schema="IFC4X3_ADD2"), "out.ifc", "the view is for IFC4"),
        (step("#1=IFCTABLE($,$,$);", project=""), "out.ifc", "nothing of it is in the scope"),
    ],
)
def test_a_refusal_leaves_the_files_alone(tmp_path, source, target, cause):
    (tmp_path / "in.ifc").write_bytes(source)
    (tmp_path / "out.ifc").write_bytes(b"earlier")
    with pytest.raises(mvd.MvdError, match=cause):
        mvd.filter("reference-view", tmp_path / "in.ifc", tmp_path / target)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"in.ifc": source, "out.ifc": b"earlier"}


def test_what_cannot_be_read_is_reported_as_lost():
    assert not mvd.filter("reference-view", step("#9=IFCNOTHING();\n"), io.BytesIO(), format="step").ok


def test_geometry_with_an_unreadable_value_is_removed_and_not_written_incomplete():
    written = io.BytesIO()
    filtering = mvd.filter("reference-view", step(MESH_WALL.replace("(1.,0.", "('x',0.")), written, format="step")
    assert mvd.Removal("IfcCartesianPointList3D", "unreadable", ("#21",)) in filtering.removed
    assert ("#100", "it loses its shape") in changes(filtering)
    assert not filtering.ok
    assert mvd.conform(written.getvalue(), skip=NOT_MODELLED).ok
