"""Models made of boxes, whose coordinates are known by construction."""

import io
import math
import zipfile
from itertools import product
from typing import NamedTuple

from lxml import etree

import mvd
from mvd.report import draw_pictures, render
from tests.report.samples import global_id

PROJECT = global_id(999_999)
METRES = {"metre": 1, "millimetre": 0.001, "foot": 0.3048}
_UNITS = {
    "metre": "IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)",
    "millimetre": "IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.)",
}


class Box(NamedTuple):
    """An element. Its corner is in metres from the building's origin. One with `tagged` passes the view."""

    name: str
    corner: tuple
    size: tuple | None
    storey: str | None = None
    entity: str = "IfcWall"
    type_name: str | None = None
    tagged: bool = False
    part_of: str | None = None


HOUSE = [
    Box("Floor", (0, 0, -0.2), (10, 6, 0.2), "Ground", "IfcSlab", tagged=True),
    Box("South", (0, 0, 0), (10, 0.3, 2.8), "Ground", type_name="Brick"),
    Box("North", (0, 5.7, 0), (10, 0.3, 2.8), "Ground", type_name="Brick", tagged=True),
    Box("Post", (8, 3, 0), (0.4, 0.4, 2.8), "Ground", "IfcColumn"),
    Box("Ceiling", (0, 0, 2.8), (10, 6, 0.2), "Upper", "IfcSlab", tagged=True),
    Box("West", (0, 0, 3), (0.3, 6, 2.8), "Upper", type_name="Brick"),
    Box("East", (9.7, 0, 3), (0.3, 6, 2.8), "Upper", type_name="Timber"),
    Box("Roof", (0, 0, 5.8), (10, 6, 0.2), "Upper", "IfcSlab", tagged=True),
]
"""South, West and East are walls with errors, and Post is a column with a warning."""


def _tagged(entity, level):
    return {"entity": entity, "concepts": [{"name": "Tagged", "level": level, "require": {"attribute": "Tag"}}]}


_ROOTS = [_tagged("IfcWall", "mandatory"), _tagged("IfcColumn", "recommended"), _tagged("IfcSlab", "mandatory")]
VIEW = {"format": 1, "name": "Tags", "release": "IFC4", "roots": _ROOTS}


def id_of(boxes, name):
    return global_id(1 + [box.name for box in boxes].index(name))


def corners(box, origin=(0, 0, 0), degrees=0):
    """The corners of a box in the model's coordinates, in metres."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    for x, y, z in product(*((low, low + size) for low, size in zip(box.corner, box.size, strict=True))):
        yield origin[0] + x * cos - y * sin, origin[1] + x * sin + y * cos, origin[2] + z


def step(boxes, unit="metre", origin=(0, 0, 0), degrees=0):
    """The IFC4 file, whose site is at `origin` and turned by `degrees`."""
    lines = []

    def add(record):
        lines.append(f"#{len(lines) + 1}={record};\n")
        return f"#{len(lines)}"

    def rooted(entity, *values):
        return add(f"{entity}('{global_id(1_000_000 + len(lines))}',$,{','.join(values)})")

    def lengths(*metres):
        return ",".join(f"{each / METRES[unit]:.9f}" for each in metres)

    def text(value):
        return "'" + value.replace("\\", "\\\\").replace("'", "''") + "'"

    def placement(parent, point, direction="$"):
        axes = add(f"IFCAXIS2PLACEMENT3D({add(f'IFCCARTESIANPOINT(({lengths(*point)}))')},{up},{direction})")
        return add(f"IFCLOCALPLACEMENT({parent},{axes})")

    def shape(width, depth, height):
        middle = add(f"IFCAXIS2PLACEMENT2D({add(f'IFCCARTESIANPOINT(({lengths(width / 2, depth / 2)}))')},$)")
        profile = add(f"IFCRECTANGLEPROFILEDEF(.AREA.,$,{middle},{lengths(width, depth)})")
        solid = add(f"IFCEXTRUDEDAREASOLID({profile},$,{up},{lengths(height)})")
        body = add(f"IFCSHAPEREPRESENTATION({context},'Body','SweptSolid',({solid}))")
        return add(f"IFCPRODUCTDEFINITIONSHAPE($,$,({body}))")

    up = add("IFCDIRECTION((0.,0.,1.))")
    world = add(f"IFCAXIS2PLACEMENT3D({add('IFCCARTESIANPOINT((0.,0.,0.))')},$,$)")
    context = add(f"IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,{world},$)")
    length_unit = add(_UNITS.get(unit, _UNITS["metre"]))
    if unit == "foot":
        factor = add(f"IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(0.3048),{length_unit})")
        exponents = add("IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0)")
        length_unit = add(f"IFCCONVERSIONBASEDUNIT({exponents},.LENGTHUNIT.,'FOOT',{factor})")
    units = add(f"IFCUNITASSIGNMENT(({length_unit}))")
    project = add(f"IFCPROJECT('{PROJECT}',$,'Boxes',$,$,$,$,({context}),{units})")
    turned = add(f"IFCDIRECTION(({math.cos(math.radians(degrees)):.15f},{math.sin(math.radians(degrees)):.15f},0.))")
    ground = placement("$", origin, turned)
    site = rooted("IFCSITE", f"'Site',$,$,{ground},$,$,$,$,$,$,$,$")
    rooted("IFCRELAGGREGATES", f"$,$,{project},({site})")
    elements = {}
    for number, box in enumerate(boxes, 1):
        geometry = f"{placement(ground, box.corner)},{shape(*box.size) if box.size else '$'}"
        tag = "'T'" if box.tagged else "$"
        elements[box.name] = add(
            f"{box.entity.upper()}('{global_id(number)}',$,{text(box.name)},$,$,{geometry},{tag},$)"
        )
        if box.part_of:
            rooted("IFCRELAGGREGATES", f"$,$,{elements[box.part_of]},({elements[box.name]})")
    for name in dict.fromkeys(box.storey for box in boxes if box.storey):
        storey = rooted("IFCBUILDINGSTOREY", f"{text(name)},$,$,$,$,$,$,$")
        rooted("IFCRELAGGREGATES", f"$,$,{site},({storey})")
        held = ",".join(elements[box.name] for box in boxes if box.storey == name)
        rooted("IFCRELCONTAINEDINSPATIALSTRUCTURE", f"$,$,({held}),{storey}")
    for name in dict.fromkeys(box.type_name for box in boxes if box.type_name):
        typed = ",".join(elements[box.name] for box in boxes if box.type_name == name)
        rooted("IFCRELDEFINESBYTYPE", f"$,$,({typed})", rooted("IFCWALLTYPE", f"{text(name)},$,$,$,$,$,$,.NOTDEFINED."))
    header = "FILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('IFC4'));"
    return f"ISO-10303-21;\nHEADER;\n{header}\nENDSEC;\nDATA;\n{''.join(lines)}ENDSEC;\nEND-ISO-10303-21;\n".encode()


def as_ifcxml(content):
    stream = io.BytesIO()
    assert mvd.convert(content, stream, format="ifcxml")
    return stream.getvalue()


def grid(storeys, side):
    """Storeys of `side` by `side` walls, of which every second fails."""
    return [
        Box(
            f"W{level}-{x}-{y}",
            (2 * x, 2 * y, 3 * level),
            (1.5, 0.3, 2.8),
            f"Level {level}",
            "IfcWall",
            f"T{x % 7}",
            y % 2,
        )
        for level, x, y in product(range(storeys), range(side), range(side))
    ]


def drawn(content, formats=("html", "bcf"), **options):
    """The report on a model by `VIEW`, and its pictures."""
    report = mvd.check(mvd.build_view(VIEW), content, name="house.ifc", xsd="off")
    return report, draw_pictures(report, {"house.ifc": content}, formats=formats, **options)


class Topic(NamedTuple):
    markup: etree._Element
    viewpoint: etree._Element | None
    snapshot: bytes | None

    @property
    def description(self):
        return self.markup.findtext("Topic/Description")


def read_topics(content):
    """The topics of a BCF file by their titles, read by the file names that the standard prescribes."""
    topics = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    for folder in (name.removesuffix("markup.bcf") for name in files if name.endswith("/markup.bcf")):
        markup, viewpoint = etree.fromstring(files[f"{folder}markup.bcf"]), files.get(f"{folder}viewpoint.bcfv")
        viewpoint = None if viewpoint is None else etree.fromstring(viewpoint)
        topics[markup.findtext("Topic/Title")] = Topic(markup, viewpoint, files.get(f"{folder}snapshot.png"))
    return topics


def topics_of(content, **options):
    report, pictures = drawn(content, "bcf", **options)
    return read_topics(render(report, "bcf", pictures=pictures))
