"""Check an `ifcopenshell.file` while it is being edited. Each check sees the file as it is then."""

import ifcopenshell
import ifcopenshell.guid

import mvd

view = mvd.build_view(
    {
        "format": 1,
        "name": "Named walls",
        "release": "IFC4",
        "roots": [{"entity": "IfcWall", "concepts": [{"name": "Name", "require": {"attribute": "Name"}}]}],
    }
)
checker = mvd.Checker(view)

file = ifcopenshell.file(schema="IFC4")
wall = file.create_entity("IfcWall", GlobalId=ifcopenshell.guid.new())
print("before:", checker.check(file).files[0].status)

wall.Name = "North wall"
print("after:", checker.check(file).files[0].status)
