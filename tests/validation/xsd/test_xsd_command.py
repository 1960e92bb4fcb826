"""`mvd xsd list` and `mvd xsd install`. Every address here is a server of the test's own, on loopback."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from click.testing import CliRunner

from mvd._base.errors import LimitError
from mvd._base.limits import Limits
from mvd.cli import main
from mvd.results import XsdResult
from mvd.validation.xsd.install import install_xsds
from tests.validation.xsd.documents import EX_XSD, IFC2X3, IFC2X3_XSD, IFC4, XS, document, part_28, small_xsd, validate

PUBLISHED = (XsdResult("valid", "published"), ())
MATERIAL = part_28("<IfcMaterial><Name>Oak</Name></IfcMaterial>")


class Handler(SimpleHTTPRequestHandler):
    def copyfile(self, source, outputfile):
        data = source.read()
        outputfile.write(data[: len(data) // 2] if self.path.endswith("?drop") else data)

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    files = {
        "IFC2x3/TC1/XML/IFC2X3.xsd": IFC2X3_XSD,
        "IFC2x3/TC1/XML/ex.xsd": EX_XSD,
        "IFC4/ADD2_TC1/XML/IFC4.xsd": small_xsd(),
        "alone/IFC2X3.xsd": IFC2X3_XSD,
        "page.xsd": "<html><body>Moved</body></html>",
        "faulty.xsd": small_xsd().replace('"xs:ID"', '"xs:Nothing"'),
        "nameless.xsd": f"<xs:schema {XS}/>",
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")
    return folder


@pytest.fixture(scope="module")
def server(site):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=site)) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()
        thread.join()


@pytest.fixture(autouse=True)
def installed(tmp_path, monkeypatch, server):
    """A function that gives the files in the user's data folder."""
    monkeypatch.setenv("MVD_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setenv("MVD_XSD_MIRROR", server)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return lambda: {path.name: path.read_bytes() for path in (tmp_path / "data").rglob("*") if path.is_file()}


def mvd_xsd(*arguments):
    return CliRunner().invoke(main, ["xsd", *map(str, arguments)], catch_exceptions=False)


def listed(*arguments):
    rows = (line.split() for line in mvd_xsd("list", *arguments).stdout.splitlines())
    return {row[2]: row[1] for row in rows if len(row) == 3}


def test_list_shows_the_source_for_each_namespace(site):
    assert (listed()[IFC2X3], listed()[IFC4]) == ("built-in", "built-in")
    assert listed("--xsd-dir", site / "IFC2x3/TC1/XML")[IFC2X3] == "published"


def test_releases_come_from_their_addresses_with_what_they_import():
    assert mvd_xsd("install", "ifc2x3", "IFC4").exit_code == 0
    assert validate(MATERIAL) == validate(document()) == PUBLISHED
    assert (listed()[IFC2X3], listed()[IFC4]) == ("published", "published")


def test_install_from_a_url(server):
    assert mvd_xsd("install", f"{server}/IFC4/ADD2_TC1/XML/IFC4.xsd").exit_code == 0
    assert validate(document()) == PUBLISHED


@pytest.mark.parametrize("path", ["IFC2x3/TC1/XML", "IFC2x3/TC1/XML/IFC2X3.xsd"])
def test_install_from_a_folder_or_a_file(site, path):
    assert mvd_xsd("install", site / path).exit_code == 0
    assert validate(MATERIAL) == PUBLISHED


def test_an_import_may_be_installed_already(site):
    assert mvd_xsd("install", site / "IFC2x3/TC1/XML/ex.xsd").exit_code == 0
    assert mvd_xsd("install", site / "alone").exit_code == 0
    assert validate(MATERIAL) == PUBLISHED


def test_included_files_are_installed_too(tmp_path):
    head, tail = EX_XSD.split("\n", 1)
    (tmp_path / "a-part.xsd").write_text(f"{head}\n{tail}")
    (tmp_path / "ex.xsd").write_text(f'{head}<xs:include schemaLocation="../../a-part.xsd"/></xs:schema>')
    (tmp_path / "ifc.xsd").write_text(IFC2X3_XSD)
    assert mvd_xsd("install", tmp_path).exit_code == 0
    assert validate(MATERIAL) == PUBLISHED


def test_installing_again_replaces_the_xsd(tmp_path, installed):
    (tmp_path / "newer.xsd").write_text(small_xsd("IfcWall"))
    mvd_xsd("install", "IFC4")
    mvd_xsd("install", tmp_path / "newer.xsd")
    assert list(installed().values()) == [(tmp_path / "newer.xsd").read_bytes()]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("{server}/missing.xsd", "the server answered 404"),
        ("{server}/page.xsd", "is not an XSD: its root element is html"),
        ("{server}/IFC4/ADD2_TC1/XML/IFC4.xsd?drop", "is truncated"),
        ("{server}/faulty.xsd", "does not compile"),
        ("{server}/nameless.xsd", "has no targetNamespace"),
        ("{server}/alone/IFC2X3.xsd", "imports an XSD that is not installed"),
        ("{server}/a b.xsd", "cannot be read"),
        ("{site}/IFC4", "holds no .xsd file"),
        ("{site}/missing.xsd", "is not a file, a folder"),
        ("IFC4_ADD3", "did you mean"),
        ("IFC4X2", "no address is known"),
    ],
)
def test_a_failure_is_one_line_and_changes_nothing(source, cause, server, site, tmp_path, installed):
    other = tmp_path / "other.xsd"
    other.write_text(f'<xs:schema {XS} targetNamespace="urn:other"/>')
    mvd_xsd("install", "IFC4")
    before = installed()
    source = source.format(server=server, site=site)

    result = mvd_xsd("install", other, source)

    assert (result.exit_code, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)
    assert result.stderr.startswith(f"mvd: {source}")
    assert cause in result.stderr
    assert installed() == before


def test_a_download_is_bounded(server, installed):
    with pytest.raises(LimitError, match="larger than the limit of 100 bytes"):
        install_xsds(["IFC4"], server, Limits(xsd_bytes=100))
    assert installed() == {}
