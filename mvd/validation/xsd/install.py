"""Install published XSDs in the user's data folder, and list what there is."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
import zlib
from collections.abc import Iterable
from http.client import HTTPException
from pathlib import Path
from typing import NamedTuple
from urllib.error import HTTPError
from urllib.parse import urljoin
from urllib.request import Request, urlopen

from mvd._base.errors import LimitError, SchemaError
from mvd._base.limits import DEFAULT_LIMITS, Limits
from mvd._base.text import did_you_mean
from mvd._io.files import replacing
from mvd._io.xmlfile import Element
from mvd.schema import catalogue, release_names
from mvd.validation.xsd import store
from mvd.validation.xsd.cut import compile_declarations, cut
from mvd.validation.xsd.published import PublishedXsd, dependencies, linked_name, parse_xsd, read_xsd

OFFICIAL = "https://standards.buildingsmart.org/IFC/RELEASE/"

_TIMEOUT = 30
_MOST_FILES = 100


class Installed(NamedTuple):
    """One XSD that was installed: where it came from, and where it is now."""

    origin: str
    path: Path
    namespace: str
    repairs: tuple[str, ...]
    """Its defects, which are repaired in memory whenever it is used."""


class Listed(NamedTuple):
    """The XSD that documents in one namespace are validated against."""

    release: str | None
    namespace: str
    source: str
    """``published`` or ``built-in``."""
    path: Path | None


def list_xsds(xsd_dir: store.Folder = None) -> list[Listed]:
    """The XSD for each namespace of the catalogue, then any other published XSD that is there."""
    paths: dict[str, Path] = {}
    for namespace, path in store.published_files(store.folders(xsd_dir)):
        paths.setdefault(namespace, path)
    listed = []
    for entry in catalogue.all_entries():
        for namespace in entry.namespaces:
            if namespace in paths:
                listed.append(Listed(entry.name, namespace, "published", paths.pop(namespace)))
            else:
                listed.append(Listed(entry.name, namespace, "built-in", None))
    others = [Listed(None, namespace, "published", paths[namespace]) for namespace in sorted(paths)]
    return listed + others


def install_xsds(sources: Iterable[str], mirror: str = OFFICIAL, limits: Limits = DEFAULT_LIMITS) -> list[Installed]:
    """Install the XSDs that releases, URLs, files and folders name, with those that they import.

    Nothing is installed unless all of them can be read and compiled. Releases are fetched from below `mirror`.
    """
    folder = store.user_folder()
    origins = []
    for source in sources:
        origins += _origins(source, mirror)
    with tempfile.TemporaryDirectory() as scratch:
        stage = _StagingFolder(Path(scratch), folder, limits)
        for origin in origins:
            stage.add(origin)
        installed = stage.verified()
        # What an XSD needs goes in before it does, in case the process dies in between.
        for name in reversed(stage.order):
            with replacing(folder / name) as path:
                shutil.copyfile(stage.folder / name, path)
    return installed


class _StagingFolder:
    """A scratch folder, laid out like the user's, in which XSDs are gathered and tried."""

    def __init__(self, folder: Path, target: Path, limits: Limits) -> None:
        self.folder = folder
        self.order: list[str] = []
        """The names of the files in `folder`, in the order in which they were added."""
        self._target = target
        self._limits = limits
        self._origins: dict[str, str] = {}
        """The URL or path that each XSD came from, by its namespace."""
        self._imports: list[tuple[str, str, str]] = []
        """The importer's origin, and the namespace and origin of what it imports."""
        self._parts: set[str] = set()
        """The names of the included files that have been added."""

    def add(self, origin: str, part: str | None = None) -> None:
        """Copy the XSD at a URL or path here, with all that it includes.

        With `part`, it is itself an included file, and is kept under that name.
        """
        if len(self.order) >= _MOST_FILES:
            raise LimitError(f"more than {_MOST_FILES} XSD files at once", origin)
        data = _read(origin, self._limits)
        root = parse_xsd(data, origin)
        namespace = root.get("targetNamespace")
        if part:
            self._write(f"{store.INCLUDED}/{part}", data)
        elif namespace:
            self._write(_file_name(namespace), data)
            self._origins[namespace] = origin
        else:
            raise SchemaError("has no targetNamespace, so no document would use it", origin)
        if not (namespace and _is_for_views(namespace)):
            self._follow_links(root, origin)

    def _follow_links(self, root: Element, origin: str) -> None:
        """Add the files that the XSD from `origin` includes, and note those that it imports for later."""
        for link in dependencies(root):
            name = linked_name(link)
            imported = link.get("namespace")
            if imported:
                self._imports.append((origin, imported, _beside(origin, name)))
            elif name not in self._parts:
                self._parts.add(name)
                self.add(_beside(origin, name), part=name)

    def verified(self) -> list[Installed]:
        """Fetch what the XSDs import, and compile every type of each. Raises `SchemaError` if either fails."""
        installed = dict(store.published_files([self._target]))
        while self._imports:
            importer, namespace, origin = self._imports.pop()
            if namespace in self._origins:
                continue
            try:
                self.add(origin)
            except SchemaError as error:
                if namespace not in installed:
                    cause = f"imports an XSD that is not installed, and could not be fetched ({error})"
                    raise SchemaError(f"{cause}; name both in one mvd xsd install", importer) from None
        return [self._verify(namespace, origin) for namespace, origin in self._origins.items()]

    def _verify(self, namespace: str, origin: str) -> Installed:
        """Compile the gathered XSD of `namespace`, and describe it as it will be once it is installed."""
        name = _file_name(namespace)
        try:
            xsd = PublishedXsd(self.folder / name, (self._target,))
            if not _is_for_views(namespace):
                compile_declarations(xsd, cut(xsd, (), xsd.component_names()))
        except SchemaError as error:
            raise SchemaError(error.cause, origin) from None
        return Installed(origin, self._target / name, namespace, xsd.repairs)

    def _write(self, name: str, data: bytes) -> None:
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_bytes(data)
        self.order.append(name)


def _file_name(namespace: str) -> str:
    """The file name for the XSD of `namespace`. It is always the same, so that installing again replaces the file."""
    entry = catalogue.publisher_of(namespace)
    if entry and entry.namespace == namespace:
        return f"{entry.name}.xsd"
    last_words = re.findall("[A-Za-z0-9]+", namespace)[-3:]
    parts = [word[:20] for word in last_words]
    checksum = zlib.crc32(namespace.encode())
    return "-".join([*parts, f"{checksum:08x}.xsd"])


def _is_for_views(namespace: str) -> bool:
    """Whether `namespace` is mvdXML's. Such an XSD is stored without being compiled, as 1.2's imports all of IFC4."""
    return "/mvd/" in namespace.lower()


def _is_url(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))


def _beside(origin: str, name: str) -> str:
    """The URL or path of the file called `name` in the same folder as `origin`."""
    return urljoin(origin, name) if _is_url(origin) else str(Path(origin).with_name(name))


def _origins(source: str, mirror: str) -> list[str]:
    """The URLs and files that one argument of ``mvd xsd install`` stands for: a URL, file, folder or release."""
    if _is_url(source) or os.path.isfile(source):
        return [source]
    if os.path.isdir(source):
        return _folder_origins(source)
    entry = catalogue.by_name(source)
    if entry is None:
        hint = did_you_mean(source, release_names())
        raise SchemaError(f"is not a file, a folder, an http(s) address or an IFC release{hint}", source)
    if entry.address is None:
        raise SchemaError("no address is known for its XSD; name a URL or a file, or use the built-in one", entry.name)
    if not _is_url(mirror):
        raise SchemaError("is not an http(s) address", mirror)
    return [f"{mirror.rstrip('/')}/{entry.address}"]


def _folder_origins(folder: str) -> list[str]:
    """The XSDs in a folder, without those that another one includes."""
    files = store.xsd_files(Path(folder))
    if not files:
        raise SchemaError("holds no .xsd file", folder)
    included = set()
    for path in files:
        for link in dependencies(read_xsd(path)):
            if not link.get("namespace"):
                included.add(linked_name(link))
    return [str(path) for path in files if path.name not in included]


def _read(origin: str, limits: Limits) -> bytes:
    """The bytes at a URL or path. Raises `SchemaError` if they cannot be read, and `LimitError` if too many."""
    most = limits.xsd_bytes
    try:
        if _is_url(origin):
            data = _download(origin, most + 1)
        else:
            with open(origin, "rb") as stream:
                data = stream.read(most + 1)
    except HTTPError as error:
        error.close()
        raise SchemaError(f"the server answered {error.code} {error.reason}", origin) from None
    except (OSError, HTTPException, ValueError) as error:
        reason = getattr(error, "reason", error)
        raise SchemaError(f"cannot be read: {getattr(reason, 'strerror', None) or reason}", origin) from None
    if len(data) > most:
        raise LimitError(f"is larger than the limit of {most:,} bytes for an XSD", origin)
    return data


def _download(url: str, most: int) -> bytes:
    """At most the first `most` bytes at `url`."""
    # Some hosts refuse urllib's own User-Agent.
    with urlopen(Request(url, headers={"User-Agent": "mvd"}), timeout=_TIMEOUT) as response:
        data: bytes = response.read(most)
        return data
