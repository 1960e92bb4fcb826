"""BCF 2.1: each topic with a viewpoint that selects its elements, a camera and a snapshot."""

from __future__ import annotations

import io
import uuid
import zipfile
from datetime import UTC, datetime
from pathlib import PurePath

from lxml import etree

from mvd._base.text import printable
from mvd._io.xmlfile import Element
from mvd.report.formats.bcf_topics import GUID_NAMESPACE, BcfTopic, bcf_topics, is_global_id
from mvd.report.outline import ReportOutline
from mvd.report.pictures.records import Pictures, Vector, Viewpoint, selection_of

# The standard prescribes these names, and some viewers find the files by nothing else.
_VIEWPOINT = "viewpoint.bcfv"
_SNAPSHOT = "snapshot.png"


def render(outline: ReportOutline) -> bytes:
    """The BCF archive."""
    content = io.BytesIO()
    created = datetime.now(UTC).isoformat(timespec="seconds")
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("bcf.version", _xml(_version()))
        archive.writestr("project.bcfp", _xml(_project(outline)))
        for index, topic in enumerate(bcf_topics(outline)):
            _add_topic(archive, topic, index, created, outline.pictures)
    return content.getvalue()


def _add_topic(archive: zipfile.ZipFile, topic: BcfTopic, index: int, created: str, pictures: Pictures | None) -> None:
    """Add the folder of a topic. It has a viewpoint if it has a camera, or elements to select."""
    viewpoint, notes = _viewpoint_and_notes(topic, pictures)
    markup = _markup(topic, index, created, notes)
    archive.mkdir(str(topic.guid))
    if viewpoint or topic.global_ids:
        # A viewpoint never changes once a tool has imported it, so another selection or camera gets another GUID.
        guid = str(uuid.uuid5(topic.guid, ascii((topic.global_ids, viewpoint and viewpoint.camera))))
        archive.writestr(f"{topic.guid}/{_VIEWPOINT}", _xml(_visualization(guid, topic, viewpoint)))
        entry = _add(markup, "Viewpoints", Guid=guid)
        _add(entry, "Viewpoint", _VIEWPOINT)
        if viewpoint and viewpoint.snapshot:
            archive.writestr(f"{topic.guid}/{_SNAPSHOT}", viewpoint.snapshot, zipfile.ZIP_STORED)
            _add(entry, "Snapshot", _SNAPSHOT)
    archive.writestr(f"{topic.guid}/markup.bcf", _xml(markup))


def _viewpoint_and_notes(topic: BcfTopic, pictures: Pictures | None) -> tuple[Viewpoint | None, list[str]]:
    """What was drawn for a topic, and the lines that say how that falls short, or why nothing was."""
    drawn = None if pictures is None else pictures.by_path.get(topic.files[0].path)
    if drawn is None:
        return None, []
    if drawn.problem:
        return None, [f"No camera and no snapshot: {drawn.problem}"]
    viewpoint = drawn.viewpoints.get(selection_of(topic.findings))
    return viewpoint, list(viewpoint.notes) if viewpoint else []


def _version() -> Element:
    version = etree.Element("Version", VersionId="2.1")
    _add(version, "DetailedVersion", "2.1")
    return version


def _project(outline: ReportOutline) -> Element:
    """The BCF project. It is named after the models' project if they all name the same, and else after the view."""
    names = {file.project_name for file in outline.report.files if file.project_name}
    name = names.pop() if len(names) == 1 else outline.report.view or "mvd validate"
    extension = etree.Element("ProjectExtension")
    project = _add(extension, "Project", ProjectId=str(uuid.uuid5(GUID_NAMESPACE, ascii(name))))
    _add(project, "Name", name)
    _add(extension, "ExtensionSchema")
    return extension


def _markup(topic: BcfTopic, index: int, created: str, notes: list[str]) -> Element:
    """The header and the text of a topic, with `notes` on its picture at the end."""
    markup = etree.Element("Markup")
    header = _add(markup, "Header")
    for file in topic.files:
        entry = _add(header, "File", isExternal="true")
        if file.project and is_global_id(file.project):
            entry.set("IfcProject", file.project)
        _add(entry, "Filename", PurePath(file.path).name)
    element = _add(markup, "Topic", Guid=str(topic.guid), TopicType=topic.topic_type, TopicStatus="Open")
    _add(element, "Title", topic.title)
    _add(element, "Index", str(index))
    for label in topic.labels:
        _add(element, "Labels", label)
    _add(element, "CreationDate", created)
    _add(element, "CreationAuthor", "mvd")
    lines = [*topic.description, "", *notes] if notes else topic.description
    _add(element, "Description").text = "\n".join(map(printable, lines))
    return markup


def _visualization(guid: str, topic: BcfTopic, viewpoint: Viewpoint | None) -> Element:
    """The content of ``viewpoint.bcfv``."""
    visualization = etree.Element("VisualizationInfo", Guid=guid)
    components = _add(visualization, "Components")
    entities = {finding.entity for finding in topic.findings}
    spaces, openings = (str(entity in entities).lower() for entity in ("IfcSpace", "IfcOpeningElement"))
    _add(components, "ViewSetupHints", SpacesVisible=spaces, SpaceBoundariesVisible="false", OpeningsVisible=openings)
    _add_components(components, "Selection", topic.global_ids)
    visibility = _add(components, "Visibility", DefaultVisibility="true")
    if viewpoint is None:
        return visualization
    _add_components(visibility, "Exceptions", list(filter(is_global_id, viewpoint.hidden)))
    camera = _add(visualization, "PerspectiveCamera")
    _add_vector(camera, "CameraViewPoint", viewpoint.camera.position)
    _add_vector(camera, "CameraDirection", viewpoint.camera.direction)
    _add_vector(camera, "CameraUpVector", viewpoint.camera.up)
    _add(camera, "FieldOfView", f"{viewpoint.camera.field_of_view:g}")
    if viewpoint.cut_height is not None:
        x, y, _ = viewpoint.camera.position
        plane = _add(_add(visualization, "ClippingPlanes"), "ClippingPlane")
        _add_vector(plane, "Location", (x, y, viewpoint.cut_height))
        _add_vector(plane, "Direction", (0, 0, 1))  # towards what is cut away
    return visualization


def _add_components(parent: Element, tag: str, global_ids: list[str]) -> None:
    """Add a list of elements, unless it is empty, which the schema does not allow."""
    if global_ids:
        components = _add(parent, tag)
        for global_id in global_ids:
            _add(components, "Component", IfcGuid=global_id)


def _add_vector(parent: Element, tag: str, vector: Vector) -> None:
    element = _add(parent, tag)
    for axis, value in zip("XYZ", vector, strict=True):
        _add(element, axis, f"{value:.6f}")


def _add(parent: Element, tag: str, text: str | None = None, **attributes: str) -> Element:
    """Add a child to `parent`, with no control character in its text."""
    child = etree.SubElement(parent, tag, attributes)
    child.text = None if text is None else printable(text)
    return child


def _xml(root: Element) -> bytes:
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
