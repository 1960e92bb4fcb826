"""A small view, and models of walls in every container, whose verdicts are known by construction."""

import zipfile

from tests.report.samples import global_id

NAMESPACE = "http://www.buildingsmart-tech.org/ifc/IFC4/Add2TC1"
VIEW = """<mvdXML xmlns="http://buildingsmart-tech.org/mvd/XML/1.1"
    uuid="00000000-0000-0000-0000-000000000001" name="W">
  <Templates>
    <ConceptTemplate uuid="00000000-0000-0000-0000-000000000002" name="Tag" applicableSchema="IFC4"
        applicableEntity="IfcElement">
      <Rules><AttributeRule RuleID="Tag" AttributeName="Tag"/></Rules>
    </ConceptTemplate>
  </Templates>
  <Views>
    <ModelView uuid="00000000-0000-0000-0000-000000000003" name="Walls" applicableSchema="IFC4">
      <Roots>
        <ConceptRoot uuid="00000000-0000-0000-0000-000000000004" name="Walls" applicableRootEntity="IfcWall">
          <Concepts>
            <Concept uuid="00000000-0000-0000-0000-000000000005" name="Tagged">
              <Template ref="00000000-0000-0000-0000-000000000002"/>
              <TemplateRules><TemplateRule Parameters="Tag[Value]='good'"/></TemplateRules>
            </Concept>
          </Concepts>
        </ConceptRoot>
      </Roots>
    </ModelView>
  </Views>
</mvdXML>
"""


def ifcxml(*tags):
    """One wall for each tag. Only the tag ``good`` passes."""
    walls = "".join(
        f'<IfcWall id="w{n}" GlobalId="{global_id(n)}" Name="Wall {n}" Tag="{tag}"/>\n' for n, tag in enumerate(tags, 1)
    )
    return f'<ifcXML xmlns="{NAMESPACE}">\n{walls}</ifcXML>\n'


def step(*tags):
    """The same as `ifcxml`, in STEP."""
    walls = "".join(
        f"#{n}=IFCWALL('{global_id(n)}',$,'Wall {n}',$,$,$,$,'{tag}',$);\n" for n, tag in enumerate(tags, 1)
    )
    header = "FILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('IFC4'));\n"
    return f"ISO-10303-21;\nHEADER;\n{header}ENDSEC;\nDATA;\n{walls}ENDSEC;\nEND-ISO-10303-21;\n"


def write_model(path, *tags):
    """Write a model in the container that the extension names."""
    if path.suffix == ".ifczip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("model.ifc", step(*tags))
    else:
        path.write_text((step if path.suffix == ".ifc" else ifcxml)(*tags))
    return path
