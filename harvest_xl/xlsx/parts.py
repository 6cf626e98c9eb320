"""An xlsx as its parts, the links between them and their content types."""

import io
import itertools
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, Self
from urllib.parse import unquote

from harvest_xl.xlsx import markup
from harvest_xl.xlsx.markup import Element

_TYPES = "[Content_Types].xml"
_LINKS_ROOT = "{http://schemas.openxmlformats.org/package/2006/relationships}Relationships"


class Link(NamedTuple):
    id: str
    type: str
    target: str  # a part's path, unless it is external
    external: bool = False

    @property
    def kind(self) -> str:
        return self.type.rpartition("/")[2]


class Parts:
    """A part's `xml` is parsed once, and changes to it are in `saved`."""

    def __init__(self, paths: Iterable[str], read: Callable[[str], bytes]) -> None:
        self.paths, self._read = set(paths), read
        self._trees: dict[str, Element] = {}
        self._put: dict[str, bytes] = {}

    @classmethod
    def of(cls, parts: Mapping[str, bytes]) -> Self:
        return cls(parts, parts.__getitem__)

    @classmethod
    def unzipped(cls, data: bytes) -> Self:
        archive = zipfile.ZipFile(io.BytesIO(data))
        return cls(archive.namelist(), archive.read)

    @property
    def is_strict(self) -> bool:
        """Whether it is Strict Open XML, which has other namespaces and cannot be read here."""
        return any("purl.oclc.org" in link.type for link in self.links(""))

    def read(self, path: str) -> bytes:
        return self._put[path] if path in self._put else self._read(path)

    def xml(self, path: str) -> Element:
        if path not in self._trees:
            self._trees[path] = markup.parse(self.read(path))
        return self._trees[path]

    def put(self, path: str, content: bytes | Element, content_type: str | None = None) -> None:
        self.paths.add(path)
        if isinstance(content, bytes):
            self._put[path] = content
            self._trees.pop(path, None)
        else:
            self._put[path], self._trees[path] = b"<new/>", content
        if content_type:
            self.set_type(path, content_type)

    def free(self, like: str) -> str:
        """A path that is not taken, which differs from `like` at most in its number."""
        stem, suffix = posixpath.splitext(like)
        bare = re.sub(r"\d+$", "", stem)
        numbers = itertools.chain([""] * (bare == stem), itertools.count(1))
        return next(path for n in numbers if (path := f"{bare}{n}{suffix}") not in self.paths)

    def types(self) -> dict[str, str]:
        """Content types, by a part's name or its ending, in small letters."""
        return {
            (entry.get("PartName") or entry.get("Extension", "")).lower(): entry.get("ContentType")
            for entry in self.xml(_TYPES)
        }

    def type_of(self, path: str) -> str:
        keys, types = (f"/{path}".lower(), path.rpartition(".")[2].lower()), self.types()
        return str(types.get(keys[0]) or types.get(keys[1]) or "application/octet-stream")

    def set_type(self, path: str, content_type: str) -> None:
        types = self.xml(_TYPES)
        types[:] = [entry for entry in types if entry.get("PartName") != f"/{path}"]
        markup.add(types, "Override", PartName=f"/{path}", ContentType=content_type)
        types[:] = sorted(types, key=lambda entry: entry.get("PartName", ""))

    def links(self, path: str, kind: str | None = None) -> list[Link]:
        """From the part at `path`, or from the whole file if that is "". None is left dangling."""
        found = (link for link in self.every_link(path) if kind in (None, link.kind))
        return [link for link in found if link.external or link.target in self.paths]

    def every_link(self, path: str) -> list[Link]:
        found = []
        for entry in self.xml(_links_path(path)) if _links_path(path) in self.paths else ():
            target = entry.get("Target", "")
            external = entry.get("TargetMode") == "External" or target.startswith("#")
            if not external:
                target = posixpath.join("/", posixpath.dirname(path), target)
                target = posixpath.normpath(target).lstrip("/")
                target = target if target in self.paths else unquote(target)
            found.append(Link(entry.get("Id"), entry.get("Type", ""), target, external))
        return found

    def link(self, path: str, link: Link) -> str:
        """Adds a link from the part at `path`. One with no id is given one, which is returned."""
        if _links_path(path) not in self.paths:
            self.put(_links_path(path), markup.new(_LINKS_ROOT))
        root = self.xml(_links_path(path))
        target = link.target
        if not link.external:
            target = posixpath.relpath(f"/{target}", f"/{posixpath.dirname(path)}")
        id_ = link.id or f"rIdKept{len(root)}"
        entry = markup.add(root, "Relationship", Id=id_, Type=link.type, Target=target)
        if link.external and not target.startswith("#"):
            entry.set("TargetMode", "External")
        return id_

    def saved(self) -> dict[str, bytes]:
        """Every part. One that was read but not changed keeps its very bytes."""
        parts = {path: self.read(path) for path in sorted(self.paths)}
        for path, root in self._trees.items():
            if (data := markup.written(root)) != markup.written(markup.parse(parts[path])):
                parts[path] = data
        return parts


def _links_path(path: str) -> str:
    folder, name = posixpath.split(path)
    return posixpath.join(folder, "_rels", f"{name}.rels")
