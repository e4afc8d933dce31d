"""A workbook's zip. Parts that nobody changes are copied through byte for byte."""

import io
import posixpath
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any, NamedTuple, TypeAlias
from urllib.parse import unquote

from lxml import etree

from pysolver.errors import InputError, refusal

Element: TypeAlias = Any

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONSHIP = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
RELATIONSHIPS = "http://schemas.openxmlformats.org/package/2006/relationships"
CONTENT_TYPES = "[Content_Types].xml"

MOST_FILE_BYTES = 200 * 2**20
MOST_UNPACKED_BYTES = 2**30
MOST_STREAMED_BYTES = 64 * 2**20
MOST_PARSED_BYTES = 16 * 2**20
MOST_TAGS = 4_000_000
MOST_HELD_TAGS = 1_000_000
SAFE_XML: dict[str, Any] = {"resolve_entities": False, "no_network": True}
OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"


class Relationship(NamedTuple):
    """A reference from one part of a workbook's zip to another."""

    id: str
    kind: str
    part: str


def escape_text(text: str) -> str:
    """XML cannot hold control characters, so Excel writes _x0001_. Text that already looks so is itself escaped."""
    text = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)
    return re.sub("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", lambda found: f"_x{ord(found[0]):04X}_", text)


def unescape_text(text: str) -> str:
    return re.sub(r"_x([0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


def add_child(parent: Element, name: str, /, **attributes: object) -> Element:
    """A child in its parent's namespace, whatever prefix the file gives that."""
    tag = etree.QName(etree.QName(parent).namespace, name)
    return etree.SubElement(parent, tag, {key: str(value) for key, value in attributes.items()})


def _links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


class Package:
    """A workbook's zip, whose parts can be read and replaced."""

    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        if content.startswith(OLE_SIGNATURE):
            found = "a workbook that is encrypted, or in the old .xls format"
            raise refusal(name, "", found, "an .xlsx or .xlsm file saved without a password")
        with self.reading():
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        self._entries = {entry.filename: entry for entry in self._zip.infolist()}
        if sum(entry.file_size for entry in self._entries.values()) > MOST_UNPACKED_BYTES:
            raise self._too_large("a workbook", MOST_UNPACKED_BYTES)
        self._trees: dict[str, Element] = {}
        self._changed: dict[str, bytes | None] = {}  # None stands for the part's tree.
        self._removed: set[str] = set()

    def _too_large(self, what: str, limit: int) -> InputError:
        return refusal(self.name, "", f"{what} that is too large when unpacked", f"at most {limit // 2**20:,} MB")

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Turn any failure into a message about the file.

        Whatever breaks while decoding the file is the file's fault.
        """
        try:
            yield
        except (
            zipfile.BadZipFile,
            zlib.error,
            etree.LxmlError,
            EOFError,
            LookupError,
            ValueError,
            RuntimeError,
        ) as error:
            found = "a file that is damaged, or is not a workbook"
            raise refusal(self.name, "", found, "an .xlsx or .xlsm workbook, or a folder of CSV files") from error

    def __contains__(self, part: str) -> bool:
        return (part in self._entries or part in self._changed) and part not in self._removed

    def stream(self, part: str, limit: int = MOST_PARSED_BYTES) -> IO[bytes]:
        if part in self._changed:
            return io.BytesIO(self._content(part))
        if self._entries[part].file_size > limit:
            raise self._too_large(f"a part ({part})", limit)
        return self._zip.open(self._entries[part])

    def elements(self, part: str, *names: str, trusted: bool = False) -> Iterator[Element]:
        """Stream the elements of a part. Each element is thrown away after use, so memory does not grow with the part.

        A `trusted` part may be of any size: we wrote it, or want only its first cells.
        """
        parser: Any = etree.XMLPullParser(tag=[f"{{*}}{name}" for name in names], **SAFE_XML)
        tags = tags_held = 0
        with self.stream(part, MOST_UNPACKED_BYTES if trusted else MOST_STREAMED_BYTES) as stream:
            while chunk := stream.read(2**16):
                new_tags = chunk.count(b"<")
                tags = tags + new_tags
                tags_held = tags_held + new_tags
                if tags_held > MOST_HELD_TAGS or (tags > MOST_TAGS and not trusted):
                    raise refusal(self.name, "", f"too many cells or formats in {part}", "a smaller input sheet")
                parser.feed(chunk)
                for _, element in parser.read_events():
                    yield element
                    element.clear()
                    while element.getprevious() is not None:
                        del element.getparent()[0]
                    tags_held = 0
        parser.close()

    def _content(self, part: str) -> bytes:
        content = self._changed[part]
        if content is not None:
            return content
        return bytes(etree.tostring(self._trees[part], xml_declaration=True, encoding="UTF-8", standalone=True))

    def tree(self, part: str) -> Element:
        if part not in self._trees:
            with self.reading():
                self._trees[part] = etree.parse(
                    self.stream(part, MOST_PARSED_BYTES), etree.XMLParser(**SAFE_XML)
                ).getroot()
        return self._trees[part]

    def edit(self, part: str) -> Element:
        """The part's tree, which will be written back."""
        tree = self.tree(part)
        self._changed[part] = None
        return tree

    def put(self, part: str, content: bytes, content_type: str = "") -> None:
        self._changed[part] = content
        self._trees.pop(part, None)
        self._removed.discard(part)
        if content_type:
            add_child(self.edit(CONTENT_TYPES), "Override", PartName=f"/{part}", ContentType=content_type)

    def add(self, pattern: str, content: bytes, content_type: str) -> str:
        """A new part, under the first free number."""
        number = 1
        while pattern.format(number) in self:
            number += 1
        self.put(pattern.format(number), content, content_type)
        return pattern.format(number)

    def links(self, part: str, kind: str = "") -> list[Relationship]:
        """List the parts that a part refers to, or only those of one kind."""
        if _links_part(part) not in self:
            return []
        links = []
        for element in self.tree(_links_part(part)).iterfind("{*}Relationship"):
            path = posixpath.join("/", posixpath.dirname(part), element.get("Target", ""))
            target = posixpath.normpath(path).lstrip("/")
            found_kind = element.get("Type", "").rpartition("/")[2]
            if element.get("TargetMode") != "External" and kind in ("", found_kind):
                links.append(Relationship(element.get("Id"), found_kind, target if target in self else unquote(target)))
        return links

    def link(self, part: str, kind: str, target: str) -> str:
        if _links_part(part) not in self:
            self.put(_links_part(part), f'<Relationships xmlns="{RELATIONSHIPS}"/>'.encode())
        root = self.edit(_links_part(part))
        taken = {element.get("Id") for element in root}
        link_id = next(name for number in range(1, len(taken) + 2) if (name := f"rId{number}") not in taken)
        relative = posixpath.relpath(f"/{target}", "/" + posixpath.dirname(part))
        add_child(root, "Relationship", Id=link_id, Type=f"{RELATIONSHIP}/{kind}", Target=relative)
        return link_id

    def unlink(self, part: str, kind: str = "") -> None:
        """Cut the part's links of one kind, or all, and remove whatever nothing else links to."""
        if _links_part(part) not in self:
            return
        before = self._reachable()
        root = self.edit(_links_part(part))
        for element in root.findall("{*}Relationship"):
            if kind in ("", element.get("Type", "").rpartition("/")[2]):
                root.remove(element)
        if not len(root):
            self._removed.add(_links_part(part))
        orphans = before - self._reachable()
        self._removed |= orphans | {_links_part(orphan) for orphan in orphans}
        types = self.edit(CONTENT_TYPES)
        for element in types.findall("{*}Override"):
            if element.get("PartName").lstrip("/") in self._removed:
                types.remove(element)

    def _reachable(self) -> set[str]:
        found: set[str] = set()
        waiting = [""]
        while waiting:
            fresh = {link.part for link in self.links(waiting.pop())} - found
            found |= fresh
            waiting += fresh
        return found

    def write(self, file: IO[bytes]) -> None:
        with self.reading(), zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for part in dict.fromkeys([*self._entries, *self._changed]):
                if part in self._removed:
                    continue
                entry = zipfile.ZipInfo(part)
                entry.compress_type = zipfile.ZIP_DEFLATED
                with self.stream(part, MOST_UNPACKED_BYTES) as content, archive.open(entry, "w") as copy:
                    shutil.copyfileobj(content, copy)
