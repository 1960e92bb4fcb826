"""Reports built from their parts, so that what each format must show is known by construction."""

from mvd.results import ConceptResult, Diagnostic, FileResult, Finding, Report, XsdResult

HOSTILE = (
    "</script><img src=x onerror=document.title='owned'>",
    "=HYPERLINK(1)",
    "@SUM(1);=1+1",
    "\x1b[31mred\x1b]0;title\x07\x9b2J",
    "nul\x00bell\x08]]>&amp;\ufffe",
    "two\r\nlines\u202e",
    "[link](page) {0}",
    "<r><t>rich</r>",
    "lone \udc80 surrogate",
    '}, {"check": "W\u00e4nde \u58c1',
)


def global_id(number):
    return f"0{number:021}"


def finding(number, message="needs FireRating; found none", severity="error", **fields):
    defaults = {"check": "concept", "code": "concept-failed", "id": f"#{number}", "global_id": global_id(number)}
    defaults |= {"entity": "IfcWall", "name": f"Wall {number}", "line": number + 10}
    return Finding(**{**defaults, "severity": severity, "message": message, **fields})


def concept(name, findings=(), passed=0, **fields):
    status = "pass" if passed else "not-applicable"
    if findings:
        status = "fail" if findings[0].severity == "error" else "warning"
    defaults = {"uuid": f"uuid-{name}", "root": "Walls", "entity": "IfcWall", "status": status, "line": 7}
    defaults |= {"requirement": "recommended" if status == "warning" else "mandatory", "exchanges": ("Handover",)}
    counts = {"applicable": passed + len(findings), "passed": passed, "failed": len(findings)}
    return ConceptResult(**{**defaults, **counts, "name": name, "findings": tuple(findings), **fields})


def file(path, *concepts, **fields):
    defaults = {"release": "IFC4_ADD2_TC1", "release_source": "header", "checks": ("concept",)}
    return FileResult(**{**defaults, "path": path, "concepts": concepts, **fields})


def report(*files, **fields):
    return Report(**{"view": "walls.mvdxml", "files": files, **fields})


def delivery():
    """Four errors and two warnings, with one of everything that can be left unchecked."""
    invalid = Finding("xsd", "xsd-invalid", "error", "'0,24' is not a double", line=40)
    return report(
        file(
            "in/a.ifcxml",
            concept("Fire rating", [finding(1), finding(2)], passed=2, description="Walls state their fire rating."),
            concept("Material", [finding(3, "needs a material", "warning")], passed=3),
            concept("Typing", passed=4),
            concept("Broken", status="not-evaluable", requirement="recommended", reason="unknown RuleID Foo"),
            concept("Unused", status="skipped", requirement=None, reason="it has no Requirement"),
            xsd=XsdResult("invalid", "built-in"),
            checks=("xsd", "concept"),
            findings=(invalid,),
        ),
        file(
            "in/b.ifc",
            concept("Fire rating", [finding(4, "needs FireRating; found fireRating")], passed=1),
            concept("Material", [finding(5, "needs a material", "warning")], passed=1),
            concept("Typing", passed=2),
        ),
        file("in/c.ifc", concept("Fire rating"), concept("Material"), concept("Typing")),
        FileResult(path="in/d.ifc", error="in/d.ifc: is empty"),
        diagnostics=(Diagnostic("other-release", "warning", "the view is for IFC2X3", "walls.mvdxml", 3),),
    )


def hostile():
    """One error for each hostile text, which stands in every field that a model or a view can fill."""
    files = [
        file(
            text,
            concept(
                text,
                [finding(1, text, name=text, entity=text, global_id=text, id=text, storey=text, type_name=text)],
                root=text,
                description=text,
                exchanges=(text,),
            ),
            concept("Broken", status="not-evaluable", reason=text),
            error=text,
            release_source=text,
        )
        for text in HOSTILE
    ]
    diagnostics = tuple(Diagnostic("remark", "info", text, text, 1) for text in HOSTILE)
    return report(*files, view=HOSTILE[0], diagnostics=diagnostics)


def large(files=50, concepts=20, each=100):
    """As many findings as the product of the arguments, each on an element of its own."""

    def findings(first):
        return [finding(first + index, f"needs FireRating; found F{index % 7}") for index in range(each)]

    return report(
        *(
            file(f"m{f}.ifc", *(concept(f"C{c}", findings((f * concepts + c) * each), 5) for c in range(concepts)))
            for f in range(files)
        )
    )
