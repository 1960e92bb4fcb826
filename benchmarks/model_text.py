"""A workload's model as STEP and as XSD-valid ifcXML. Neither is written by the code that the benchmark measures."""

from __future__ import annotations

from collections.abc import Iterator
from xml.sax.saxutils import quoteattr

from benchmarks.workload import Element, PropertySet, Workload

_STEP_HEAD = """ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('ViewDefinition [ReferenceView]'),'2;1');
FILE_NAME('model.ifc','2000-01-01T00:00:00',(''),(''),'','','');
FILE_SCHEMA(('IFC4'));
ENDSEC;
DATA;
"""
_XML_HEAD = """<?xml version="1.0" encoding="UTF-8"?>
<ifcXML xmlns="http://www.buildingsmart-tech.org/ifc/IFC4/Add2TC1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
<IfcProject GlobalId="{project}" Name="Benchmark">
<RepresentationContexts>
<IfcGeometricRepresentationContext id="context" ContextType="Model" CoordinateSpaceDimension="3">
<WorldCoordinateSystem><IfcAxis2Placement3D><Location Coordinates="0. 0. 0."/></IfcAxis2Placement3D>
</WorldCoordinateSystem>
</IfcGeometricRepresentationContext>
</RepresentationContexts>
<UnitsInContext><Units><IfcSIUnit UnitType="lengthunit" Prefix="milli" Name="metre"/></Units></UnitsInContext>
</IfcProject>
"""
_XML_GEOMETRY = """<ObjectPlacement xsi:type="IfcLocalPlacement"><RelativePlacement><IfcAxis2Placement3D>
<Location Coordinates="{origin}"/><Axis DirectionRatios="0. 0. 1."/><RefDirection DirectionRatios="1. 0. 0."/>
</IfcAxis2Placement3D></RelativePlacement></ObjectPlacement>
<Representation xsi:type="IfcProductDefinitionShape"><Representations>
<IfcShapeRepresentation RepresentationIdentifier="Body" RepresentationType="SweptSolid">
<ContextOfItems xsi:type="IfcGeometricRepresentationContext" ref="context" xsi:nil="true"/>
<Items><IfcExtrudedAreaSolid Depth="{depth}">
<SweptArea xsi:type="IfcArbitraryClosedProfileDef" ProfileType="area"><OuterCurve xsi:type="IfcPolyline"><Points>
{points}<IfcCartesianPoint ref="{first}" xsi:nil="true"/>
</Points></OuterCurve></SweptArea>
<ExtrudedDirection DirectionRatios="0. 0. 1."/>
</IfcExtrudedAreaSolid></Items>
</IfcShapeRepresentation>
</Representations></Representation>
"""
SYSTEM = "Uniclass 2015"
ASSOCIATION = "Bauteiltypen nach Uniclass 2015"
"""What cafm_uniclass.mvdxml wants an association with a classification to be called."""


class _Records:
    """Numbers STEP records and keeps them until they are taken."""

    def __init__(self) -> None:
        self._count = 0
        self._lines: list[str] = []

    def add(self, record: str) -> str:
        """Add a record, and return a reference to it."""
        self._count += 1
        self._lines.append(f"#{self._count}={record};\n")
        return f"#{self._count}"

    def take(self) -> str:
        """The records that were added since the last call."""
        lines, self._lines = self._lines, []
        return "".join(lines)


def step_text(workload: Workload) -> Iterator[str]:
    """The pieces of the STEP file."""
    records = _Records()
    add = records.add
    world = add(f"IFCAXIS2PLACEMENT3D({add('IFCCARTESIANPOINT((0.,0.,0.))')},$,$)")
    context = add(f"IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,{world},$)")
    units = add(f"IFCUNITASSIGNMENT(({add('IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.)')}))")
    project = add(f"IFCPROJECT('{workload.guid('project')}',$,'Benchmark',$,$,$,$,({context}),{units})")
    system = add(f"IFCCLASSIFICATION($,$,$,'{SYSTEM}',$,$,$)") if workload.shape == "classified" else "$"
    yield _STEP_HEAD
    products = []
    for element in workload.iter_elements():
        placement, shape = _step_geometry(records, element, context)
        product = add(f"{element.entity.upper()}('{element.global_id}',$,'{element.name}',$,$,{placement},{shape},$,$)")
        products.append(product)
        for each in element.sets:
            _step_definition(records, each, product)
        if element.code is not None:
            code = element.code.replace("'", "''")
            reference = add(f"IFCCLASSIFICATIONREFERENCE($,'{code}',$,{system},$,$)")
            add(
                f"IFCRELASSOCIATESCLASSIFICATION('{element.relationship_id}',$,'{ASSOCIATION}',$,({product}),{reference})"
            )
        yield records.take()
    if workload.shape == "shared-type":
        sets = ",".join(_step_set(records, each) for each in workload.shared_sets())
        kind = add(f"IFCTYPEPRODUCT('{workload.guid('type')}',$,'Type',$,$,({sets}),$,$)")
        add(f"IFCRELDEFINESBYTYPE('{workload.guid('typing')}',$,$,$,({','.join(products)}),{kind})")
    else:
        for each in workload.shared_sets():
            _step_definition(records, each, ",".join(products))
    if workload.has_storey:
        _step_storey(records, workload, project, products)
    yield records.take() + "ENDSEC;\nEND-ISO-10303-21;\n"


def _step_storey(records: _Records, workload: Workload, project: str, products: list[str]) -> None:
    """Add a building with one storey, and put the products in that."""
    add, guid = records.add, workload.guid
    building = add(f"IFCBUILDING('{guid('building')}',$,'Building',$,$,$,$,$,.ELEMENT.,$,$,$)")
    storey = add(f"IFCBUILDINGSTOREY('{guid('storey')}',$,'Storey',$,$,$,$,$,.ELEMENT.,$)")
    add(f"IFCRELAGGREGATES('{guid('buildings')}',$,$,$,{project},({building}))")
    add(f"IFCRELAGGREGATES('{guid('storeys')}',$,$,$,{building},({storey}))")
    add(f"IFCRELCONTAINEDINSPATIALSTRUCTURE('{guid('contents')}',$,$,$,({','.join(products)}),{storey})")


def _step_geometry(records: _Records, element: Element, context: str) -> tuple[str, str]:
    """Add an element's placement and shape, and return references to the two."""
    add = records.add
    origin = add(f"IFCCARTESIANPOINT(({','.join(map(str, element.origin))}))")
    axes = add(f"IFCAXIS2PLACEMENT3D({origin},{add('IFCDIRECTION((0.,0.,1.))')},{add('IFCDIRECTION((1.,0.,0.))')})")
    placement = add(f"IFCLOCALPLACEMENT($,{axes})")
    points = [add(f"IFCCARTESIANPOINT(({x},{y}))") for x, y in element.outline]
    curve = add(f"IFCPOLYLINE(({','.join(points)},{points[0]}))")
    profile = add(f"IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,{curve})")
    solid = add(f"IFCEXTRUDEDAREASOLID({profile},$,{add('IFCDIRECTION((0.,0.,1.))')},{element.depth})")
    body = add(f"IFCSHAPEREPRESENTATION({context},'Body','SweptSolid',({solid}))")
    return placement, add(f"IFCPRODUCTDEFINITIONSHAPE($,$,({body}))")


def _step_set(records: _Records, property_set: PropertySet) -> str:
    """Add a property set, and return a reference to it."""
    members = ",".join(
        records.add(f"IFCPROPERTYSINGLEVALUE('{name}',$,{kind.upper()}({value!r}),$)")
        for name, kind, value in property_set.properties
    )
    return records.add(f"IFCPROPERTYSET('{property_set.global_id}',$,'{property_set.name}',$,({members}))")


def _step_definition(records: _Records, property_set: PropertySet, products: str) -> None:
    """Add a property set, and the relationship that assigns it to `products`."""
    definition = _step_set(records, property_set)
    records.add(f"IFCRELDEFINESBYPROPERTIES('{property_set.relationship_id}',$,$,$,({products}),{definition})")


def xml_text(workload: Workload) -> Iterator[str]:
    """The pieces of the ifcXML file."""
    yield _XML_HEAD.format(project=workload.guid("project"))
    shared = workload.shared_sets()
    common = ""
    if workload.shape == "shared-type":
        yield (
            f'<IfcRelDefinesByType id="typing" GlobalId="{workload.guid("typing")}">\n'
            f'<RelatingType xsi:type="IfcTypeProduct" GlobalId="{workload.guid("type")}" Name="Type">\n'
            f"<HasPropertySets>\n{''.join(map(_xml_set, shared))}</HasPropertySets>\n"
            "</RelatingType>\n</IfcRelDefinesByType>\n"
        )
        common = '<IsTypedBy ref="typing" xsi:nil="true"/>\n'
    elif shared:
        yield from (_xml_definition(each, f' id="{each.name}"') for each in shared)
        references = "".join(f'<IfcRelDefinesByProperties ref="{each.name}" xsi:nil="true"/>\n' for each in shared)
        common = f"<IsDefinedBy>\n{references}</IsDefinedBy>\n"
    if workload.shape == "classified":
        yield f'<IfcClassification Name="{SYSTEM}"><HasReferences>\n'
        yield from (f'<IfcClassificationReference ref="e{at}c" xsi:nil="true"/>\n' for at in range(workload.elements))
        yield "</HasReferences></IfcClassification>\n"
    for number, element in enumerate(workload.iter_elements()):
        yield _xml_element(element, f"e{number}", common)
    yield "</ifcXML>\n"


def _xml_element(element: Element, key: str, common: str) -> str:
    """An element with the id `key`, and its classification. `common` refers to what all elements share."""
    own = f"<IsDefinedBy>\n{''.join(map(_xml_definition, element.sets))}</IsDefinedBy>\n" if element.sets else ""
    names = [f' id="{key}p"', *[""] * len(element.outline)]
    points = (f'<IfcCartesianPoint{names[at]} Coordinates="{x} {y}"/>\n' for at, (x, y) in enumerate(element.outline))
    geometry = _XML_GEOMETRY.format(
        origin=" ".join(map(str, element.origin)), depth=element.depth, points="".join(points), first=f"{key}p"
    )
    text = (
        f'<{element.entity} id="{key}" GlobalId="{element.global_id}" Name="{element.name}">\n'
        f"{common}{own}{geometry}</{element.entity}>\n"
    )
    if element.code is None:
        return text
    return (
        f'{text}<IfcRelAssociatesClassification GlobalId="{element.relationship_id}" Name="{ASSOCIATION}">\n'
        f'<RelatedObjects><{element.entity} ref="{key}" xsi:nil="true"/></RelatedObjects>\n'
        f'<RelatingClassification><IfcClassificationReference id="{key}c" Identification={quoteattr(element.code)}/>'
        "</RelatingClassification>\n</IfcRelAssociatesClassification>\n"
    )


def _xml_set(property_set: PropertySet) -> str:
    """A property set with its properties."""
    members = "".join(
        f'<IfcPropertySingleValue Name="{name}">'
        f"<NominalValue><{kind}-wrapper>{value}</{kind}-wrapper></NominalValue></IfcPropertySingleValue>\n"
        for name, kind, value in property_set.properties
    )
    return (
        f'<IfcPropertySet GlobalId="{property_set.global_id}" Name="{property_set.name}">\n'
        f"<HasProperties>\n{members}</HasProperties>\n</IfcPropertySet>\n"
    )


def _xml_definition(property_set: PropertySet, identity: str = "") -> str:
    """The relationship that assigns a property set, with the set. `identity` is its id attribute, if it has one."""
    return (
        f'<IfcRelDefinesByProperties{identity} GlobalId="{property_set.relationship_id}">\n'
        f"<RelatingPropertyDefinition>\n{_xml_set(property_set)}</RelatingPropertyDefinition>\n"
        "</IfcRelDefinesByProperties>\n"
    )
