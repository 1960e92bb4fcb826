"""Small STEP models and views for the tests of scope."""

from mvd import open_model

REFERENCE_VIEW = "ViewDefinition [ReferenceView_V1.2]"

NOT_MODELLED = "SPS005,SPS007,GEM001,GEM052"
"""The agreements that these models break by being small: they have no storey, no subcontext and one face."""

PROJECT = """\
#1=IFCPROJECT('0000000000000000000001',$,'Project',$,$,$,$,(#2),$);
#2=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#3,$);
#3=IFCAXIS2PLACEMENT3D(#4,$,$);
#4=IFCCARTESIANPOINT((0.,0.,0.));
"""

MESH = """\
#20=IFCTRIANGULATEDFACESET(#21,$,$,((1,2,3)),$);
#21=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(1.,0.,0.),(0.,1.,0.)));
"""

BREP = """\
#30=IFCFACETEDBREP(#31);
#31=IFCCLOSEDSHELL((#32));
#32=IFCFACE((#33));
#33=IFCFACEOUTERBOUND(#34,.T.);
#34=IFCPOLYLOOP((#4,#35,#36));
#35=IFCCARTESIANPOINT((1.,0.,0.));
#36=IFCCARTESIANPOINT((0.,1.,0.));
"""


def element(number, name, *shapes, entity="IFCWALL"):
    """The records of an element with shapes such as ``("Body", "Brep", "#30")``. They take ten numbers."""
    shape_ids = ",".join(f"#{number + 3 + index}" for index in range(len(shapes)))
    lines = [
        f"#{number}={entity}('{number:022}',$,'{name}',$,$,#{number + 1},#{number + 2},$,$);",
        f"#{number + 1}=IFCLOCALPLACEMENT($,#3);",
        f"#{number + 2}=IFCPRODUCTDEFINITIONSHAPE($,$,({shape_ids}));",
    ]
    for index, (identifier, type, items) in enumerate(shapes):
        lines.append(f"#{number + 3 + index}=IFCSHAPEREPRESENTATION(#2,'{identifier}','{type}',({items}));")
    return "\n".join(lines) + "\n"


MESH_WALL = element(100, "Mesh wall", ("Body", "Tessellation", "#20")) + MESH
BREP_WALL = element(200, "Brep wall", ("Body", "Brep", "#30")) + BREP


def step(*records, description=REFERENCE_VIEW, schema="IFC4", project=PROJECT):
    header = f"FILE_DESCRIPTION(('{description}'),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('{schema}'));"
    data = "".join((project, *records))
    return f"ISO-10303-21;HEADER;{header}ENDSEC;DATA;\n{data}ENDSEC;END-ISO-10303-21;\n".encode()


def entities_in(source):
    return {instance.id: instance.entity.name for instance in open_model(source).instances()}


TEMPLATE = "00000000-0000-0000-0000-000000000001"
EXCHANGE = "00000000-0000-0000-0000-000000000002"


def view(rules, parameters="", *, entity="IfcWall", level="mandatory", schema="IFC4", template=TEMPLATE):
    """A view called Walls, with one concept on one template that has `rules`."""
    template_rules = f'<TemplateRules><TemplateRule Parameters="{parameters}"/></TemplateRules>' if parameters else ""
    return f"""<mvdXML xmlns="http://buildingsmart-tech.org/mvd/XML/1.1" uuid="{"9" * 8}-0000-0000-0000-{"0" * 12}">
<Templates><ConceptTemplate uuid="{TEMPLATE}" name="T" applicableSchema="{schema}" applicableEntity="{entity}">
<Rules>{rules}</Rules></ConceptTemplate></Templates>
<Views><ModelView uuid="00000000-0000-0000-0000-000000000003" name="Walls" applicableSchema="{schema}">
<ExchangeRequirements><ExchangeRequirement uuid="{EXCHANGE}" name="E" applicability="both"/></ExchangeRequirements>
<Roots><ConceptRoot uuid="00000000-0000-0000-0000-000000000004" name="R" applicableRootEntity="{entity}"><Concepts>
<Concept uuid="00000000-0000-0000-0000-000000000005" name="C"><Template ref="{template}"/>
<Requirements><Requirement exchangeRequirement="{EXCHANGE}" requirement="{level}"/></Requirements>{template_rules}
</Concept></Concepts></ConceptRoot></Roots></ModelView></Views></mvdXML>""".encode()


NAME = '<AttributeRule AttributeName="Name" RuleID="Name"/>'
MATERIAL = """<AttributeRule AttributeName="HasAssociations"><EntityRules>
<EntityRule EntityName="IfcRelAssociatesMaterial"><AttributeRules>
<AttributeRule AttributeName="RelatingMaterial" RuleID="Material"/>
</AttributeRules></EntityRule></EntityRules></AttributeRule>"""
WALL_AND_SUPERTYPES = {
    "IfcWall",
    "IfcBuildingElement",
    "IfcElement",
    "IfcProduct",
    "IfcObject",
    "IfcObjectDefinition",
    "IfcRoot",
}
