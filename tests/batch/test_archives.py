"""Models in gzip files, and zip archives of several models."""

import gzip
import io
import tarfile
import zipfile

import pytest

import mvd
from mvd._base.errors import LimitError, ModelError
from mvd.batch import check_batch, find_models
from tests.batch.delivery import VIEW, ifcxml, step
from tests.model.test_opening import zipped


def gzipped(text):
    return gzip.compress(text.encode())


def verdicts(folder, content):
    """For each model in a zip archive: its name, and its error or else whether it passes."""
    path = folder / "d.zip"
    path.write_bytes(content)
    report = check_batch(mvd.Checker(mvd.load_view(VIEW.encode())), [path], jobs=1)
    return [(file.path.removeprefix(f"{path}/"), file.error or not file.concepts[0].findings) for file in report.files]


@pytest.mark.parametrize("write", [step, ifcxml])
@pytest.mark.parametrize("pack", [gzipped, lambda text: zipped({"m.ifc.gz": gzipped(text)})], ids=["gz", "gz-in-zip"])
def test_a_gzipped_model_gets_its_verdict(write, pack):
    assert mvd.check(VIEW.encode(), pack(write("good"))).ok
    [file] = mvd.check(VIEW.encode(), pack(write("good", "bad"))).files
    assert (file.error, [each.name for each in file.concepts[0].findings]) == (None, ["Wall 2"])


def test_gzipped_models_are_found_in_a_folder(tmp_path):
    for name in ("a.ifc.gz", "b.IFCXML.GZ", "notes.txt.gz"):
        (tmp_path / name).write_bytes(gzipped(step("good")))
    assert find_models([tmp_path]) == [str(tmp_path / "a.ifc.gz"), str(tmp_path / "b.IFCXML.GZ")]


def test_a_gzip_file_that_is_cut_short_or_too_large():
    packed = gzipped(step("good"))
    with pytest.raises(ModelError, match="m: is a damaged or truncated gzip file"):
        mvd.open_model(packed[:-4], name="m")
    with pytest.raises(LimitError, match="limit of 100 bytes"):
        mvd.open_model(packed, limits=mvd.Limits(unzipped_bytes=100))
    with pytest.raises(LimitError, match="200 times its size"):
        mvd.open_model(gzipped(" " * (17 << 20)))


def test_a_tar_archive_is_not_taken_for_its_first_model():
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.ifc"))
    with pytest.raises(ModelError, match="is a tar archive; unpack it first"):
        mvd.open_model(packed.getvalue())


def test_every_model_of_a_delivery_is_checked(tmp_path):
    files = {
        "a.ifc": step("good"),
        "notes.xml": "<notes/>",
        "sub/b.ifcxml": ifcxml("bad"),
        "__MACOSX/._a.ifc": "x",
        "export.dat": step("bad"),
        "c.ifc.gz": gzipped(step("good")),
        "inner.zip": zipped({"d.ifc": step("bad"), "e.ifc": step("good")}),
    }
    assert verdicts(tmp_path, zipped(files)) == [
        ("a.ifc", True),
        ("sub/b.ifcxml", False),
        ("export.dat", False),
        ("c.ifc.gz", True),
        ("inner.zip/d.ifc", False),
        ("inner.zip/e.ifc", True),
    ]


def test_what_cannot_be_read_is_an_error_of_its_own(tmp_path):
    found = dict(verdicts(tmp_path, zipped({"a.ifc": step("good"), "b.ifc": "", "more.7z": b"7z\xbc\xaf\x27\x1c"})))
    assert found["a.ifc"] is True
    assert found["b.ifc"].endswith("d.zip/b.ifc: is empty")
    assert found["more.7z"].endswith("d.zip/more.7z: is a 7-Zip archive; unpack it first")


def test_two_models_of_one_name_are_both_checked(tmp_path):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive, pytest.warns(UserWarning, match="Duplicate name"):
        archive.writestr("a.ifc", step("bad"))
        archive.writestr("a.ifc", step("good"))
    assert verdicts(tmp_path, packed.getvalue()) == [("a.ifc", False), ("a.ifc (2)", True)]


def test_a_check_of_one_model_refuses_several():
    [file] = mvd.check(VIEW.encode(), zipped({"a.ifc": step("good"), "b.ifc": step("bad")})).files
    assert "is a zip archive of 2 models (a.ifc, b.ifc)" in file.error
