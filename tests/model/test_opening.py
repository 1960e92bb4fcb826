import gc
import io
import struct
import subprocess
import sys
import weakref
import zipfile
from types import SimpleNamespace

import pytest

from mvd._base.errors import LimitError, ModelError, UsageError
from mvd._base.limits import Limits
from mvd.model import open_model, source_name
from tests.model.samples import faults, only, read_all, step_text, xml_text

NAME = "Größe €"
XML = xml_text(f'\n<IfcWall Name="{NAME}">\n<IsTypedBy GlobalId="t"/></IfcWall>')
STEP = step_text(f"\n#1=IFCWALL('g',$,'{NAME}',$,$,$,$,$,$);\n#2=IFCRELDEFINESBYTYPE('t',$,$,$,(#1),$);")
both = pytest.mark.parametrize("text", [XML, STEP], ids=["xml", "step"])


def zipped(files, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def assert_is_the_wall(model):
    wall = only(model, "IfcWall")
    assert (wall.get("Name"), wall.line, wall.get("IsTypedBy")[0].line) == (NAME, 2, 3)


@both
def test_every_kind_of_source(text, tmp_path, monkeypatch):
    data, path = text.encode(), tmp_path / "wrong ä.ifczip"
    path.write_bytes(data)
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BytesIO(data), isatty=lambda: False))
    with path.open("rb") as file:
        for source, name in [
            (path, str(path)),
            (str(path), str(path)),
            (file, str(path)),
            ("-", "<stdin>"),
            (data, "<bytes>"),
            (memoryview(data), "<bytes>"),
            (io.BytesIO(data), "<stream>"),
            (io.StringIO(text), "<stream>"),
            (zipped({"a/m.IFC": data, "__MACOSX/._m.ifc": "x", "wood.png": "x"}), "<bytes>"),
            (zipped({"model.dat": data, "notes.xml": "<notes/>"}), "<bytes>"),
        ]:
            model = open_model(source)
            assert model.name == source_name(source) == name
            assert_is_the_wall(model)


def test_a_model_is_returned_as_it_is():
    model = open_model(XML.encode(), name="mine")
    assert open_model(model, release="IFC4") is model
    assert source_name(model) == "mine"
    with pytest.raises(UsageError, match="already read as IFC4_ADD2_TC1"):
        open_model(model, release="IFC2X3")
    with pytest.raises(UsageError, match="not int"):
        open_model(3)


@both
@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(text, codec, line_end):
    model = open_model(text.replace("\n", line_end).encode(codec))
    assert_is_the_wall(model)
    assert faults(model) == ([("encoding-assumed", "warning", 2)] if codec == "cp1252" else [])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "m: is empty"),
        (b"\xef\xbb\xbf \r\n", "m: is empty"),
        (" \n".encode("utf-16"), "m: is empty"),
        (b"GlobalId,Name\n", "m: is not an IFC model: it is not XML, STEP"),
        (b"\x1f\x8b\x08", "m: is a damaged or truncated gzip file"),
        (XML[:-12].encode(), "m:3: is truncated"),
        (b"<a>\n</b>\n<c/>", "m:2: is not well-formed XML"),
        (b"<svg/>", "m: is not an IFC model: its root element is svg"),
        (b"<mvdXML/>", "m: is an mvdXML view, not a model"),
        (b"<ifc><header/></ifc>", "m: is the XML that IfcConvert writes"),
        (b"<ifcXML><header/></ifcXML>", "m: holds no IFC instance"),
        (b"<ifcXML>\n<Wall/></ifcXML>", "m:2: holds no IFC instance that could be read: the element Wall"),
        (zipped({"a.txt": "x"}), "m: is a zip archive with no IFC model in it; it holds a.txt"),
        (zipped({"a.ifc": STEP, "b.ifcxml": XML}), r"m: is a zip archive of 2 models \(a.ifc, b.ifcxml\)"),
        (zipped({"a.ifc": STEP, "b.stp": STEP, "c.ifczip": "x"}), "m: is a zip archive of 3 models"),
        (zipped({"a.ifc": ""}), "m: is empty"),
        (zipped({"a.ifc": STEP}, zipfile.ZIP_BZIP2), "not packed with Deflate"),
        (zipped({"a.ifc": STEP})[:-30], "m: is a damaged or truncated zip archive"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_bad_input_gets_one_clear_line(data, cause):
    with pytest.raises(ModelError, match=cause):
        open_model(data, name="m")


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(ModelError, match=r"none\.ifc: no such file"):
        open_model(tmp_path / "none.ifc")
    with pytest.raises(ModelError, match="is a folder"):
        open_model(tmp_path)


def test_each_limit_is_exact_and_adjustable(tmp_path):
    data, path = XML.encode(), tmp_path / "m"
    path.write_bytes(data)
    packed = zipped({"m.ifc": data})
    for source, field, needed in [
        (lambda: path, "model_bytes", len(data)),
        (lambda: io.BytesIO(data), "model_bytes", len(data)),
        (lambda: packed, "unzipped_bytes", len(data)),
        (lambda: data, "nesting", 3),
    ]:
        assert_is_the_wall(open_model(source(), limits=Limits(**{field: needed})))
        with pytest.raises(LimitError, match=f"limit of {needed - 1}"):
            open_model(source(), limits=Limits(**{field: needed - 1}))


@both
def test_a_dropped_model_is_freed_without_the_collector(text):
    gc.disable()
    try:
        model = open_model(text.encode("cp1252"))
        assert read_all(model)
        assert model.findings()
        reference = weakref.ref(model)
        del model
        assert reference() is None
    finally:
        gc.enable()


def test_ifcxml_needs_nothing_heavy():
    script = f"import sys, mvd.model; mvd.model.open_model({XML.encode()!r}); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "lxml" in loaded
    assert not {"ifcopenshell", "re2", "xmlschema"} & set(loaded)


CAPPED = """
import pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
from mvd._base.errors import MvdError
from mvd.model import open_model
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    try:
        model = open_model(path, name=path.name)
        count = sum(each.get("PlacementRelTo") is not None for each in model.instances())
        print(f"{path.name}: {count} placed, {len(model.findings())} findings")
    except MvdError as error:
        print(error)
"""


def declaring(packed, size):
    """A zip archive whose entry claims to unpack to `size` bytes."""
    at = packed.rindex(b"PK\1\2") + 24
    return packed[:at] + struct.pack("<I", size) + packed[at + 4 :]


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space as only Linux does")
def test_hostile_files_under_a_memory_cap(tmp_path):
    entities = "".join(f'<!ENTITY e{at + 1} "{f"&e{at};" * 10}">' for at in range(10))
    bomb = zipped({"m.ifc": b" " * (40 << 20)})
    placed = '<PlacementRelTo xsi:type="IfcLocalPlacement"'
    files = {
        "bomb": bomb,
        "bomb-3gb": declaring(bomb, 3 << 30),
        "bomb-lying": declaring(bomb, 1000),
        "cycle-ids": xml_text('<IfcWall/><IfcWall id="a" ref="b"/><IfcWall id="b" ref="a"/>'),
        "cycle-step": step_text("#1=IFCLOCALPLACEMENT(#2,$);#2=IFCLOCALPLACEMENT(#1,$);"),
        "cycle-xml": xml_text(f'<IfcLocalPlacement id="a">{placed} ref="a"/></IfcLocalPlacement>'),
        "deep": xml_text("<IfcWall>" * 100_000 + "</IfcWall>" * 100_000),
        "deep-real": xml_text(
            f"<IfcLocalPlacement>{f'{placed}>' * 1900}{'</PlacementRelTo>' * 1900}</IfcLocalPlacement>"
        ),
        "laughs": f'<!DOCTYPE ifcXML [<!ENTITY e0 "ha">{entities}]><ifcXML><IfcWall Name="&e10;"/></ifcXML>',
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    done = subprocess.run([sys.executable, "-c", CAPPED, tmp_path], capture_output=True, text=True, timeout=120)
    assert done.stdout.splitlines() == [
        "bomb: unpacks to 41,943,040 bytes, more than the limit of 200 times its size",
        "bomb-3gb: unpacks to 3,221,225,472 bytes, more than the limit of 200 times its size",
        "bomb-lying: is a damaged or truncated zip archive: Bad CRC-32 for file 'm.ifc'",
        "cycle-ids: 0 placed, 2 findings",
        "cycle-step: 2 placed, 0 findings",
        "cycle-xml: 1 placed, 0 findings",
        "deep:1: elements are nested deeper than the limit of 2,000",
        "deep-real: 1900 placed, 0 findings",
        "laughs:1: has a DOCTYPE with declarations; DTDs and entities are not read",
    ], done.stderr
