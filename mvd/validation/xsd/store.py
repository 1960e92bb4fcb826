"""Where published XSDs are kept. One is recognised by its target namespace, not by its file name."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TypeAlias, cast

from lxml import etree

from mvd._base.errors import UsageError
from mvd._base.progress import log
from mvd._io.xmlfile import Element
from mvd.validation.xsd.repairs import XS

Folder: TypeAlias = "str | os.PathLike[str] | None"

INCLUDED = "included"
"""The subfolder for files that are only a part of an XSD, and must not be taken for the whole."""


def user_folder() -> Path:
    """Where `mvd xsd install` puts XSDs: ``xsd`` in MVD_DATA_DIR, or else in the user's data folder."""
    given = os.environ.get("MVD_DATA_DIR")
    if given:
        return Path(given) / "xsd"
    import platformdirs

    return platformdirs.user_data_path("mvd", appauthor=False) / "xsd"


def folders(xsd_dir: Folder = None) -> list[Path]:
    """The folders to search for XSDs, in order. Raises `UsageError` if one that the user named does not exist."""
    named = {"--xsd-dir": xsd_dir, "MVD_XSD_DIR": os.environ.get("MVD_XSD_DIR")}
    found = []
    for option, folder in named.items():
        if not folder:
            continue
        if not os.path.isdir(folder):
            raise UsageError(f"is not a folder (given as {option})", os.fspath(folder))
        found.append(Path(folder))
    return [*found, user_folder()]


def xsd_files(folder: Path) -> list[Path]:
    """The XSD files directly in `folder`, by name; none if it cannot be listed."""
    try:
        return sorted(path for path in folder.iterdir() if path.suffix.lower() == ".xsd" and path.name[0] != ".")
    except OSError:
        return []


def published_files(search: list[Path]) -> Iterator[tuple[str, Path]]:
    """The target namespace and path of every XSD in the folders, in order of preference."""
    for folder in search:
        for path in xsd_files(folder):
            namespace = target_namespace(path)
            if namespace:
                yield namespace, path


def find_published(namespace: str, xsd_dir: Folder = None) -> Path | None:
    """The published XSD for a namespace, whether it is IFC's or mvdXML's."""
    for found, path in published_files(folders(xsd_dir)):
        if found == namespace:
            return path
    return None


def target_namespace(path: Path) -> str | None:
    """The target namespace of an XSD, from its first tag alone; None if the file is something else."""
    parser = etree.XMLPullParser(("start",), resolve_entities=False, load_dtd=False, no_network=True)
    try:
        with path.open("rb") as stream:
            while block := stream.read(512):
                parser.feed(block)
                for event in parser.read_events():
                    root = cast(Element, event[1])
                    return root.get("targetNamespace") if root.tag == f"{{{XS}}}schema" else None
    except (OSError, etree.XMLSyntaxError) as error:
        log("info", "%s is not an XSD: %s", path, error)
    return None
