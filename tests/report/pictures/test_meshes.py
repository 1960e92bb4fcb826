"""The mesher gets a model in terms that it reads rightly."""

import gzip
import re

import pytest

import mvd
from mvd.report.pictures.meshes import mesh_model
from tests.report.pictures.buildings import HOUSE, Box, corners, step

TRACK = """
#901=IFCCARTESIANPOINT((0.,0.));#902=IFCDIRECTION((1.,0.));#903=IFCLINE(#901,#904);#904=IFCVECTOR(#902,1.);
#905=IFCAXIS2PLACEMENT2D(#906,#907);#906=IFCCARTESIANPOINT((100.,0.));#907=IFCDIRECTION((0.,1.));
#908=IFCCURVESEGMENT(.DISCONTINUOUS.,#905,IFCLENGTHMEASURE(0.),IFCLENGTHMEASURE(200.),#903);
#909=IFCCOMPOSITECURVE((#908),.F.);
#910=IFCAXIS2PLACEMENT2D(#911,#902);#911=IFCCARTESIANPOINT((0.,7.));
#912=IFCCURVESEGMENT(.DISCONTINUOUS.,#910,IFCLENGTHMEASURE(0.),IFCLENGTHMEASURE(200.),#903);
#913=IFCGRADIENTCURVE((#912),.F.,#909,$);
#914=IFCCURVESEGMENT(.DISCONTINUOUS.,#3,IFCLENGTHMEASURE(0.),IFCLENGTHMEASURE(200.),#903);
#915=IFCSEGMENTEDREFERENCECURVE((#914),.F.,#913,$);
#916=IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE(50.),$,$,$,#915);#917=IFCAXIS2PLACEMENTLINEAR(#916,$,$);
#918=IFCLINEARPLACEMENT($,#917,$);
#919=IFCPOLYLINE((#901,#906));#920=IFCOFFSETCURVEBYDISTANCES(#909,(#916),$);
#921=IFCINDEXEDPOLYCURVE(#922,$,$);#922=IFCCARTESIANPOINTLIST2D(((0.,0.),(100.,0.)),$);
ENDSEC;
END-"""
"""An alignment that runs north from (100, 0) at a height of 7, and a placement 50 along it."""


def extents(content):
    meshes = mesh_model(mvd.open_model(content), content)
    return {each.product.get("Name"): [*each.triangles.min((0, 1)), *each.triangles.max((0, 1))] for each in meshes}


def on_track(curve="#915"):
    """A block that is placed along the alignment, and one that has the ordinary placement of the origin."""
    text = step([Box("Block", (0, 0, 0), (1, 2, 3)), Box("Rail", (0, 0, 0), (0.2, 0.1, 1))]).decode()
    text = re.sub(r"('Block',\$,\$,)#\d+", r"\1#918", text).replace("'IFC4'", "'IFC4X3_ADD2'")
    return text.replace("\nENDSEC;\nEND-", TRACK.replace("$,#915)", f"$,{curve})"))


SPELLINGS = {
    "as exported": bytes,
    "CRLF": lambda content: content.replace(b"\n", b"\r\n"),
    "wrapped": lambda content: content.replace(b".MILLI.", b".MIL\nLI.").replace(b"2800.", b"28\n00."),
    "lower case": lambda content: content.replace(b"IFCSIUNIT", b"ifcsiunit").replace(b"IFCWALL", b"IfcWall"),
    "a comment": lambda content: content.replace(b".MILLI.", b"/* $, */.MILLI."),
    "UTF-16": lambda content: content.decode().encode("utf-16"),
    "gzip": gzip.compress,
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_step_gives_the_same_meshes(spelling):
    found = extents(SPELLINGS[spelling](step(HOUSE, "millimetre")))
    assert found == {box.name: pytest.approx([*min(corners(box)), *max(corners(box))], abs=1e-4) for box in HOUSE}


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        ("#915", [98, 50, 7, 100, 51, 10]),
        ("#913", [98, 50, 7, 100, 51, 10]),
        ("#909", [98, 50, 0, 100, 51, 3]),
        ("#919", [50, 0, 0, 51, 2, 3]),
        ("#921", [50, 0, 0, 51, 2, 3]),
    ],
)
def test_an_element_stands_where_its_alignment_puts_it(curve, expected):
    assert extents(on_track(curve).encode())["Block"] == pytest.approx(expected, abs=1e-3)


def test_an_element_on_a_curve_that_the_mesher_cannot_follow_is_left_out_and_not_put_at_the_origin():
    assert extents(on_track("#920").encode()).keys() == {"Rail"}


def test_a_profile_is_swept_along_a_stretch_of_an_alignment_with_its_x_upwards():
    sweep = r"IFCDIRECTRIXDERIVEDREFERENCESWEPTAREASOLID(\1,$,#915,IFCLENGTHMEASURE(20.),IFCLENGTHMEASURE(80.),#1)"
    text = re.sub(r"IFCEXTRUDEDAREASOLID\((#\d+),\$,#1,1\.0+\)", sweep, on_track())
    assert extents(text.encode())["Rail"] == pytest.approx([100, 20, 7, 100.1, 80, 7.2], abs=1e-3)


@pytest.mark.parametrize("in_tree", [False, True])
@pytest.mark.parametrize(
    ("primitive", "expected"),
    [
        ("IFCRIGHTCIRCULARCYLINDER(#901,2.,1.)", [9, -1, 0, 11, 1, 2]),
        ("IFCRIGHTCIRCULARCONE(#901,2.,1.)", [9, -1, 0, 11, 1, 2]),
        ("IFCRECTANGULARPYRAMID(#901,1.,2.,3.)", [10, 0, 0, 11, 2, 3]),
    ],
)
def test_the_primitives_of_csg_have_their_shapes(primitive, expected, in_tree):
    records = f"{primitive};\n#901=IFCAXIS2PLACEMENT3D(#902,$,$);\n#902=IFCCARTESIANPOINT((10.,0.,0.))"
    records = f"IFCCSGSOLID(#900);\n#900={records}" if in_tree else records
    text = re.sub(r"IFCEXTRUDEDAREASOLID\(.*\)", records, step([Box("Solid", (0, 0, 0), (1, 1, 1))]).decode())
    assert extents(text.replace("SweptSolid", "CSG").encode())["Solid"] == pytest.approx(expected, abs=0.05)


def test_an_element_stands_where_two_axes_of_its_grid_cross():
    grid = """
#900=IFCGRIDPLACEMENT(#901,$);#901=IFCVIRTUALGRIDINTERSECTION((#902,#903),(0.,0.));
#902=IFCGRIDAXIS('A',#904,.T.);#904=IFCPOLYLINE((#906,#907));
#906=IFCCARTESIANPOINT((0.,5.));#907=IFCCARTESIANPOINT((20.,5.));
#903=IFCGRIDAXIS('1',#905,.T.);#905=IFCPOLYLINE((#908,#909));
#908=IFCCARTESIANPOINT((7.,0.));#909=IFCCARTESIANPOINT((7.,20.));
#910=IFCGRID('1111111111111111111111',$,$,$,$,#911,$,(#902),(#903),$,$);#911=IFCLOCALPLACEMENT($,#912);
#912=IFCAXIS2PLACEMENT3D(#913,$,$);#913=IFCCARTESIANPOINT((100.,0.,3.));
ENDSEC;
END-"""
    text = re.sub(r"('Post',\$,\$,)#\d+", r"\1#900", step([Box("Post", (0, 0, 0), (1, 2, 3))]).decode())
    assert extents(text.replace("\nENDSEC;\nEND-", grid).encode())["Post"] == pytest.approx([107, 5, 3, 108, 7, 6])
