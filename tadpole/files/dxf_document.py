"""Open a DXF file, in any encoding, and also as the simplest programs write one."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ezdxf
from ezdxf.filemanagement import dxf_file_info

from tadpole.errors import InputError
from tadpole.files.text import read_bytes, read_text

_MARKERS = {
    "LWPOLYLINE": "AcDbPolyline",
    "HATCH": "AcDbHatch",
    "MPOLYGON": "AcDbMPolygon",
    "SPLINE": "AcDbSpline",
    "ELLIPSE": "AcDbEllipse",
}
_OF_ANY_ENTITY = {"5", "6", "8", "60", "62", "67"}  # handle, line type, layer, visibility, colour and space
_Tag = tuple[str, str]


def open_document(path: str | Path) -> tuple[Any, int]:
    """The document, and the code of its unit if the file states one."""
    data = read_bytes(path)
    plain = data.replace(b"\0", b"")
    if b"SECTION" not in plain[:4096]:
        raise InputError(
            f"{path}: letter case matters in DXF, and SECTION is not in capitals. Save it again."
        )
    if data.startswith(b"AutoCAD"):
        document = ezdxf.readfile(path)
    else:
        # Before 2007 a file named its own code page, unless an editor has since saved it as Unicode.
        in_code_page = b"$DWGCODEPAGE" in data and data.decode(errors="ignore").encode() != data
        text = data.decode(dxf_file_info(path).encoding, "replace") if in_code_page else read_text(path)
        lines = (line for entity in _entities(text) for tag in _with_markers(entity) for line in tag)
        document = ezdxf.read(io.StringIO("\n".join(lines)))
    return document, document.units if b"$INSUNITS" in plain else 0  # or ezdxf supplies metres


def _entities(text: str) -> Iterator[list[_Tag]]:
    """The codes and values from each code 0 up to the next."""
    lines, tags = (line.rstrip() for line in io.StringIO(text.lstrip())), list[_Tag]()
    for code, value in zip(lines, lines, strict=False):
        if code.strip() == "0" and tags:
            yield tags
            tags = []
        tags.append((code.strip(), value))
    yield tags


def _with_markers(tags: list[_Tag]) -> list[_Tag]:
    """KLayout leaves out the markers of subclasses, which ezdxf needs in these entities."""
    start, *rest = tags
    if start[1] not in _MARKERS or any(code == "100" for code, _ in rest):
        return tags
    common = [tag for tag in rest if tag[0] in _OF_ANY_ENTITY]
    own = [tag for tag in rest if tag[0] not in _OF_ANY_ENTITY]
    # In a file of the oldest kind, ezdxf looks for flags before the first marker.
    return [*tags, ("100", "AcDbEntity"), *common, ("100", _MARKERS[start[1]]), *own]
