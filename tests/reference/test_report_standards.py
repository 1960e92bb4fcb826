"""Reports are valid by the published schemas of their formats, and real models are drawn rightly."""

import io
import json
import zipfile
from pathlib import PurePath

import jsonschema
import pytest
from lxml import etree

import mvd
from mvd.report import draw_pictures, render
from mvd.report.pictures.meshes import mesh_model
from tests.report.pictures.buildings import HOUSE, drawn, step
from tests.report.samples import delivery, hostile
from tests.report.test_rendering import comparison

XSDS = {"bcf.version": "version", "project.bcfp": "project", "markup.bcf": "markup", "viewpoint.bcfv": "visinfo"}


def test_bcf_is_valid_with_and_without_pictures(reference):
    schemas = {name: etree.XMLSchema(file=reference / f"standards/bcf/2.1/{xsd}.xsd") for name, xsd in XSDS.items()}
    for result, pictures in (drawn(step(HOUSE)), (delivery(), None), (hostile(), None), (comparison(), None)):
        with zipfile.ZipFile(io.BytesIO(render(result, "bcf", pictures=pictures))) as archive:
            documents = [name for name in archive.namelist() if not name.endswith(("/", "/snapshot.png"))]
            assert len(documents) > 2
            for name in documents:
                schemas[PurePath(name).name].assertValid(etree.fromstring(archive.read(name)))


@pytest.mark.parametrize("make", [delivery, hostile, comparison])
def test_sarif_is_valid(reference, make):
    schema = json.loads((reference / "standards/sarif/sarif-schema-2.1.0.json").read_bytes())
    jsonschema.validators.validator_for(schema)(schema).validate(json.loads(render(make(), "sarif")))


def test_the_sleepers_lie_425_and_426_metres_along_their_track_under_both_rails(reference):
    """The file has a straight of 400 m along the x axis, then a gentle clothoid, and rails from 400 to 450 m."""
    content = (reference / "corpus/models/acca_sleepers_4x3add2.ifc").read_bytes()
    meshes = {each.product.get("Name"): each.triangles for each in mesh_model(mvd.open_model(content), content)}
    for name, stretch in (
        ("Sleeper_01", (424.85, 425.15)),
        ("Sleeper_02", (425.85, 426.15)),
        ("Rail left", (400, 450)),
    ):
        assert (meshes[name][..., 0].min(), meshes[name][..., 0].max()) == pytest.approx(stretch, abs=0.05)
    assert abs(meshes["Rail left"][..., 1].mean() - meshes["Rail right"][..., 1].mean()) == pytest.approx(
        1.527, abs=0.01
    )


def test_the_one_failing_window_of_the_duplex_is_the_one_mark(reference):
    model = reference / "corpus/models/tue_duplex_modified.ifc"
    report = mvd.check(reference / "corpus/views/tue_demo.mvdxml", model)
    pictures = draw_pictures(report, model, formats="html").by_path[str(model)]
    assert [plan.title for plan in pictures.plans] == ["T/FDN", "Level 1", "Level 2", "Roof"]
    marked = {key[0]: pictures.plans[mark.plan].title for key, mark in pictures.marks.items()}
    assert marked == {"1hOSvn6df7F8_7GcBWlR72": "Level 1"}
