"""Small models around a body, whose first line is line 1 of the file, and short forms of what was read."""

from mvd.model import Instance, Typed, open_model

IFC4 = "http://www.buildingsmart-tech.org/ifc/IFC4/Add2TC1"
IFC2X3 = "http://www.iai-tech.org/ifcXML/IFC2x3/FINAL"
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'


def xml_text(body, namespace=IFC4):
    return f'<ifcXML xmlns="{namespace}" {XSI}>{body}</ifcXML>'


def iso_text(body, namespace=IFC2X3, head=""):
    root = f'<ex:iso_10303_28 xmlns:ex="urn:oid:1.0.10303.28.2.1.1" {XSI}>'
    return f'{root}{head}<uos xmlns="{namespace}">{body}</uos></ex:iso_10303_28>'


def step_text(body, schema="IFC4"):
    head = "ISO-10303-21;HEADER;FILE_DESCRIPTION(('View'),'2;1');FILE_NAME('a.ifc','',('Me','You'),(''),'','','');"
    return f"{head}FILE_SCHEMA(('{schema}'));ENDSEC;DATA;{body}\nENDSEC;\nEND-ISO-10303-21;\n"


def xml(body, namespace=IFC4, **options):
    return open_model(xml_text(body, namespace).encode(), **options)


def iso(body, namespace=IFC2X3, head=""):
    return open_model(iso_text(body, namespace, head).encode())


def step(body, schema="IFC4", **options):
    return open_model(step_text(body, schema).encode(), **options)


def only(model, entity):
    [instance] = model.instances(entity)
    return instance


def ids(value):
    """`value` with each instance replaced by its id."""
    if isinstance(value, Typed):
        return Typed(value.type, ids(value.value))
    if isinstance(value, list):
        return [ids(member) for member in value]
    return value.id if isinstance(value, Instance) else value


def read_all(model):
    """Every attribute and inverse of every instance, as text."""
    return [
        (instance.entity.name, instance.line, name, repr(instance.get(name)))
        for instance in model.instances()
        for name in (*instance.entity.attributes, *instance.entity.inverses)
    ]


def faults(model):
    """The code, severity and line of each finding, once everything is decoded."""
    read_all(model)
    return [(finding.code, finding.severity, finding.line) for finding in model.findings()]
