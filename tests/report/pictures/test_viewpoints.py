"""The cameras and snapshots in BCF, held to a model whose coordinates are known."""

import io
import math

import numpy as np
import pytest
from PIL import Image

from mvd.report.pictures import budget
from tests.report.pictures.buildings import HOUSE, PROJECT, Box, as_ifcxml, corners, id_of, step, topics_of

pytestmark = pytest.mark.usefixtures("in_this_process")
BOXES = {box.name: box for box in HOUSE}
FAR = (2_600_000, 5_400_000, 400)
SELECTED = {
    "IfcWall / Tagged (Ground)": ["South"],
    "IfcWall / Tagged (Upper)": ["West", "East"],
    "IfcColumn / Tagged (Ground)": ["Post"],
}


def vector(parent, path):
    return np.array([float(parent.findtext(f"{path}/{axis}")) for axis in "XYZ"])


def in_image(topic, points):
    """Where the camera sees points, from -1 to 1 between the top and the bottom of its field, and how far ahead."""
    camera = topic.viewpoint.find("PerspectiveCamera")
    ahead, up = vector(camera, "CameraDirection"), vector(camera, "CameraUpVector")
    assert [ahead @ ahead, up @ up, ahead @ up] == pytest.approx([1, 1, 0], abs=1e-5) and up[2] > 0
    offsets = np.array(list(points)) - vector(camera, "CameraViewPoint")
    half_field = (offsets @ ahead) * math.tan(math.radians(float(camera.findtext("FieldOfView")) / 2))
    return offsets @ np.cross(ahead, up) / half_field, -(offsets @ up) / half_field, offsets @ ahead


def pixels(topic):
    return np.array(Image.open(io.BytesIO(topic.snapshot)).convert("RGB"), int)


def colour_at(topic, point):
    image = pixels(topic)
    (right,), (down,), _ = in_image(topic, [point])
    height, width, _ = image.shape
    red, green, _ = image[round((down + 1) * height / 2), round((right * height + width) / 2)]
    return "white" if green == 255 else "grey" if red <= green else "red" if green < 100 else "pale red"


def ids(topic, path):
    return [each.get("IfcGuid") for each in topic.viewpoint.iterfind(f"Components/{path}/Component")]


@pytest.mark.parametrize("form", [bytes, as_ifcxml])
@pytest.mark.parametrize(
    ("unit", "origin", "degrees"),
    [("metre", (0, 0, 0), 0), ("millimetre", (40, -70, 5), 30), ("foot", (0, 0, 0), 0), ("millimetre", FAR, 115)],
)
def test_the_camera_sees_each_selected_element_in_metres_and_the_snapshot_shows_it_there(form, unit, origin, degrees):
    topics = topics_of(form(step(HOUSE, unit, origin, degrees)))
    assert topics.keys() == SELECTED.keys()
    for title, names in SELECTED.items():
        topic = topics[title]
        assert ids(topic, "Selection") == [id_of(HOUSE, name) for name in names]
        points = [point for name in names for point in corners(BOXES[name], origin, degrees)]
        right, down, ahead = in_image(topic, points)
        assert ahead.min() > 1 and ahead.max() < 40
        assert 0.3 < np.hypot(right, down).max() < 1
        assert vector(topic.viewpoint, "ClippingPlanes/ClippingPlane/Location")[2] > max(z for _, _, z in points)
        for name in names:
            middle_of_top = np.array(list(corners(BOXES[name], origin, degrees)))[1::2].mean(axis=0)
            assert colour_at(topic, middle_of_top - (0, 0, 0.4)) == "red"


def test_what_covers_the_elements_is_taken_away_and_their_surroundings_are_grey():
    topic = topics_of(step(HOUSE))["IfcWall / Tagged (Ground)"]
    plane = topic.viewpoint.find("ClippingPlanes/ClippingPlane")
    assert 2.8 < vector(plane, "Location")[2] < 3 and list(vector(plane, "Direction")) == [0, 0, 1]
    assert ids(topic, "Visibility/Exceptions") == [id_of(HOUSE, "Ceiling")]
    assert [colour_at(topic, point) for point in ((5, 5.7, 0.6), (0.2, 5.8, 3))] == ["grey", "white"]


def test_an_element_inside_another_shows_through_and_a_tiny_one_has_a_ring():
    hidden = [Box("Block", (0, 0, 0), (3, 3, 1), tagged=True), Box("Core", (1, 1, 0.1), (1, 1, 0.5))]
    assert colour_at(topics_of(step(hidden))["IfcWall / Tagged"], (1.5, 1.5, 0.6)) == "pale red"
    specks = [Box(str(x), (x, 0, 0), (0.01, 0.01, 0.01)) for x in (0, 100)]
    assert (pixels(topics_of(step(specks))["IfcWall / Tagged"])[:, :, 1] < 100).sum() > 2 * 100


def test_a_topic_whose_elements_have_no_shape_shows_the_whole_model():
    topic = topics_of(step([*HOUSE, Box("Ghost", (0, 0, 0), None)]))["IfcWall / Tagged"]
    right, down, ahead = in_image(topic, [point for box in HOUSE for point in corners(box)])
    assert ahead.min() > 0 and 0.5 < np.hypot(right, down).max() < 1
    assert colour_at(topic, (5, 3, 6)) == "grey" and (pixels(topic)[:, :, 0] <= pixels(topic)[:, :, 1]).all()
    assert "The picture shows the whole model" in topic.description


def test_a_whole_without_a_shape_is_shown_by_its_parts():
    parts = [Box("Whole", (0, 0, 0), None), Box("Part", (20, 0, 0), (2, 2, 2), tagged=True, part_of="Whole")]
    assert colour_at(topics_of(step([*HOUSE, *parts]))["IfcWall / Tagged"], (21, 1, 2)) == "red"


def test_the_header_names_the_model_and_its_project_and_the_markup_its_files():
    markup = topics_of(step(HOUSE))["IfcWall / Tagged (Upper)"].markup
    assert (markup.findtext("Header/File/Filename"), markup.find("Header/File").get("IfcProject")) == (
        "house.ifc",
        PROJECT,
    )
    assert [each.text for each in markup.find("Viewpoints")] == ["viewpoint.bcfv", "snapshot.png"]


def test_past_the_time_for_snapshots_a_topic_keeps_its_camera_and_says_so(monkeypatch):
    monkeypatch.setattr(budget, "SNAPSHOT_SECONDS", 0)
    for topic in topics_of(step(HOUSE)).values():
        assert topic.snapshot is None and topic.markup.find("Viewpoints/Snapshot") is None
        assert topic.viewpoint.find("PerspectiveCamera") is not None and "No snapshot: the 0 s" in topic.description
