"""A published XSD, read from a file and repaired, with what it imports resolved locally."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Literal

from lxml import etree

from mvd._base.errors import SchemaError
from mvd._base.progress import log
from mvd._io.xmlfile import Element, parse_xml
from mvd.validation.xsd.repairs import XS, repair, select, unprefixed
from mvd.validation.xsd.store import INCLUDED, published_files, target_namespace


class PublishedXsd:
    """An XSD that is read from a file. What it imports is looked for beside it, then by namespace in `search`."""

    source: Literal["published", "built-in"] = "published"

    def __init__(self, path: Path, search: tuple[Path, ...]) -> None:
        self.name = str(path)
        self._path = path
        self._search = search
        self._root = read_xsd(path)
        self.repairs = tuple(repair(self._root))
        """What was wrong with it."""
        for defect in self.repairs:
            log("info", "%s has a defect, repaired in memory: %s", path, defect)
        self._elements = {each.get("name", ""): each for each in select(self._root, "xs:element")}
        self._components: dict[str, list[Element]] = {}
        for each in select(self._root, "*[@name][not(self::xs:element)]"):
            self._components.setdefault(each.get("name", ""), []).append(each)

    @cached_property
    def heads(self) -> Mapping[str, str]:
        """The qualified name of each element that a concrete element can be substituted for, by its local name."""
        heads: dict[str, str] = {}
        for element in self._elements.values():
            if element.get("abstract") in ("true", "1"):
                continue
            head = element.get("substitutionGroup")
            while head and unprefixed(head) not in heads:
                heads[unprefixed(head)] = head
                head_element = self._elements.get(unprefixed(head))
                head = None if head_element is None else head_element.get("substitutionGroup")
        return heads

    def element_names(self) -> list[str]:
        return list(self._elements)

    def component_names(self) -> list[str]:
        return list(self._components)

    def element(self, name: str) -> str:
        """The text of the global element of that name; empty if there is none."""
        return _text(self._elements[name]) if name in self._elements else ""

    def component(self, name: str) -> str:
        """The text of the types, groups and global attributes of that name; empty if there is none."""
        return "".join(map(_text, self._components.get(name, ())))

    @contextmanager
    def opening(self) -> Iterator[str]:
        """The XSD's start tag and its imports, which point at local copies that exist while the context lasts."""
        if not dependencies(self._root):
            yield self._start_tag()
            return
        import tempfile

        # Copies on disk, because lxml's resolvers hang on a process-wide setting that other threads reset.
        with tempfile.TemporaryDirectory() as scratch:
            links = (self._local_link(each, self._path, Path(scratch), {}) for each in dependencies(self._root))
            yield self._start_tag() + "".join(map(_text, links))

    def _start_tag(self) -> str:
        """The start tag of the XSD's root, with its attributes and namespaces, and with ``xs`` as its prefix."""
        nsmap = {**self._root.nsmap, "xs": XS}
        empty_root = etree.Element(self._root.tag, dict(self._root.items()), nsmap=nsmap)  # type: ignore[arg-type]
        _, _, attributes = _text(empty_root).removesuffix("/>").partition(" ")
        return f"<xs:schema {attributes}>"

    def _local_link(self, link: Element, origin: Path, scratch: Path, copies: dict[Path, Path]) -> Element:
        """A copy of an import or include in the file `origin`, which points at a copy of its file in `scratch`.

        That file's own imports are treated likewise. `copies` has the copy of each file that was met so far.
        """
        path = self._locate(link, origin)
        if path not in copies:
            copies[path] = scratch / f"{len(list(scratch.iterdir()))}.xsd"
            copies[path].touch()
            root = read_xsd(path)
            for inner in dependencies(root):
                root.replace(inner, self._local_link(inner, path, scratch, copies))
            copies[path].write_bytes(etree.tostring(root))
        local = copy(link)
        local.set("schemaLocation", copies[path].as_uri())
        return local

    def _locate(self, link: Element, origin: Path) -> Path:
        """The local file that an import or include in the file `origin` means. Raises `SchemaError` if none."""
        namespace = link.get("namespace")
        beside = origin.with_name(linked_name(link))
        for path in (beside, origin.parent / INCLUDED / beside.name):
            if path.is_file() and namespace in (None, target_namespace(path)):
                return path
        for found, path in published_files([origin.parent, *self._search]):
            if found == namespace:
                return path
        raise SchemaError(f"needs {beside.name}, which is neither beside it nor installed", str(origin))


def published_xsd(path: Path, search: list[Path]) -> PublishedXsd:
    """The XSD in a file, read again only if the file has changed. Raises `SchemaError` if it is not one."""
    try:
        status = path.stat()
    except OSError as error:
        raise SchemaError(f"cannot be read: {error.strerror}", str(path)) from None
    return _published(path.absolute(), tuple(search), (status.st_mtime_ns, status.st_size, status.st_ino))


@lru_cache(maxsize=4)
def _published(path: Path, search: tuple[Path, ...], version: tuple[int, ...]) -> PublishedXsd:
    """The XSD at `path`. `version` is only a part of the cache's key, so that a changed file is read again."""
    return PublishedXsd(path, search)


def parse_xsd(data: bytes, name: str) -> Element:
    """The root of an XSD. Raises `SchemaError` if `data` is something else."""
    root = parse_xml(data, name, SchemaError, compact=True).root
    if root.tag != f"{{{XS}}}schema":
        raise SchemaError(f"is not an XSD: its root element is {etree.QName(root).localname}", name)
    return root


def dependencies(schema: Element) -> list[Element]:
    """The imports and includes that name a file."""
    return select(schema, "(xs:import | xs:include | xs:redefine)[@schemaLocation]")


def linked_name(link: Element) -> str:
    """The bare file name in an import or include. Its folder or host is never followed."""
    location, _, _query = link.get("schemaLocation", "").partition("?")
    file_name = re.split(r"[/\\]", location)[-1]
    safe_name = re.sub(r"[^\w.-]", "_", file_name).strip(".")
    return safe_name or "unnamed.xsd"


def read_xsd(path: Path) -> Element:
    """The root of the XSD in a file. Raises `SchemaError` if it is not one."""
    try:
        return parse_xsd(path.read_bytes(), str(path))
    except OSError as error:
        raise SchemaError(f"cannot be read: {error.strerror}", str(path)) from None


def _text(element: Element) -> str:
    return etree.tostring(element, encoding="unicode", with_tail=False)
