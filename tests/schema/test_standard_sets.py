import subprocess
import sys
from pathlib import Path

import ifcopenshell
import pytest

from mvd.schema import load_release
from mvd.schema.standard_sets import standard_sets


@pytest.mark.parametrize(
    ("release", "file_name"),
    [("IFC2X3", "Pset_IFC2X3.ifc"), ("IFC4", "Pset_IFC4_ADD2.ifc"), ("IFC4X3", "Pset_IFC4X3.ifc")],
)
def test_the_sets_are_those_that_ifcopenshell_reads(release, file_name):
    file = ifcopenshell.open(str(Path(ifcopenshell.__file__).parent / "util" / "schema" / file_name))
    expected = {each.Name: each.TemplateType or "NOTDEFINED" for each in file.by_type("IfcPropertySetTemplate")}
    found = {name: each.template_type for name, each in standard_sets(load_release(release)).items() if each.properties}
    with_members = {each.Name for each in file.by_type("IfcPropertySetTemplate") if each.HasPropertyTemplates}
    assert found == {name: expected[name] for name in with_members}
    assert standard_sets(load_release(release)).keys() >= expected.keys()


def test_their_names_are_read_without_importing_it():
    code = (
        "import sys; from mvd.schema import load_release; from mvd.schema.standard_sets import sets_for;"
        "print('Pset_WallCommon' in [each.name for each in sets_for(load_release('IFC4'), 'IfcWall')],"
        "'ifcopenshell' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["True", "False"]
