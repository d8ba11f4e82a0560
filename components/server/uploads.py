"""Files that the user chose, as the page's state holds them: a JSON list of names and base64 contents."""

import base64
import json

from demography import InputError, limits
from demography.errors import quoted

from ..drawing.downloads import File

_MOST_FILES = 100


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
