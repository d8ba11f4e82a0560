"""Files that the user chose, as the page's state holds them: a JSON list of names and base64 contents."""

import base64
import io
import json
import zipfile

from demography import InputError, limits
from demography.errors import quoted

from ..drawing.downloads import File

_MOST_FILES = 100
QUICK_BYTES = 500_000  # of text, or of a workbook once unpacked; more is read in a job


def read_uploads(text: str) -> list[File]:
    """The browser sends only the size of a file that is too large. No name is ever used as a path."""
    try:
        items = json.loads(text)
        names, size = [str(item["name"]) for item in items], sum(int(item["size"]) for item in items)
        files = [
            File(name, base64.b64decode(item.get("data", "")))
            for name, item in zip(names, items, strict=True)
        ]
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        raise InputError("The upload arrived damaged. Choose the file again.") from None
    limits.at_most(len(files), _MOST_FILES, "files", "Upload")
    if max(size, sum(len(file.content) for file in files)) > limits.FILE_BYTES:
        raise InputError(f"{quoted(', '.join(names))} is over the limit of {limits.FILE_BYTES // 10**6} MB.")
    return files


def is_large(files: list[File]) -> bool:
    packed = sum(len(file.content) for file in files)
    return packed > QUICK_BYTES or sum(_unpacked_bytes(file.content) for file in files) > QUICK_BYTES


def _unpacked_bytes(content: bytes) -> int:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return sum(part.file_size for part in archive.infolist())
    except Exception:  # it is text, or damaged in one of many ways, which its reader will name
        return len(content)
