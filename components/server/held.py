"""Long private values, such as uploads. The browser sends each once, and then names it by its SHA-256 digest.

In a request's `good` or `edits`, `{"held": DIGEST}` stands for the text. Only one who has the text knows its digest.
"""

import base64
import hashlib
import marshal
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from demography import InputError, limits
from demography.files.tables.layout import RawSheet
from demography.files.tables.reading import cell_reader, parse_cells

from . import deployment
from .stores import MemoryStore, Store

_PARTS = ("good", "edits")
_MOST_BYTES = 4 * limits.FILE_BYTES  # named by one request


class Forgotten(Exception):
    """The browser must send these again."""

    def __init__(self, digests: list[str]) -> None:
        self.digests = digests


def new_store() -> Store:
    """Redis if there is one, and otherwise this process's memory."""
    if deployment.redis_url():
        from .redis_cache import RedisStore

        return RedisStore()
    return MemoryStore()


def hold(store: Store, content: bytes) -> str | None:
    """The digest, or None if there is no room."""
    digest = hashlib.sha256(content).hexdigest()
    return digest if store.put(f"text:{digest}", content) else None


def drop(store: Store, digest: str) -> None:
    store.drop(f"text:{digest}")
    store.drop(f"sheets:{digest}")


def renew(store: Store, data: object) -> None:
    """Keeps for longer all that a request names. Raises Forgotten."""
    digests = sorted({digest for *_, digest in _named(data)})
    if missing := [digest for digest in digests if not store.renew(f"text:{digest}")]:
        raise Forgotten(missing)
    for digest in digests:
        store.renew(f"sheets:{digest}")


def fill_in(store: Store, data: Any) -> dict[str, str]:
    """Puts each text in the place of its name, and gives the texts by digest. Raises Forgotten."""
    texts: dict[str, str] = {}
    size = 0
    for part, key, digest in list(_named(data)):
        if (content := store.get(f"text:{digest}")) is None:
            raise Forgotten([digest])
        if (size := size + len(content)) > _MOST_BYTES:
            raise InputError("The request names more uploads than the server reads at once.")
        data[part][key] = texts[digest] = content.decode(errors="replace")
    return texts


def _named(data: object) -> Iterator[tuple[str, str, str]]:
    for part in _PARTS:
        values = data.get(part) if isinstance(data, dict) else None
        for key, value in values.items() if isinstance(values, dict) else ():
            if isinstance(value, dict) and isinstance(value.get("held"), str):
                yield part, key, value["held"]


@contextmanager
def reading_once(store: Store, texts: dict[str, str]) -> Iterator[None]:
    """Within this, the cells of a file in one of `texts` are kept beside it, and go when it goes."""

    def read(content: bytes, source: str, answers: Mapping[str, str]) -> list[RawSheet]:
        own, encoded = hashlib.sha256(content).hexdigest(), base64.b64encode(content).decode()
        digest = next((digest for digest, text in texts.items() if digest == own or encoded in text), None)
        if digest is None:
            return parse_cells(content, source, answers)
        # Unlike JSON, marshal keeps equal cells as one string, which keeps a long log small.
        kept, name = store.get(f"sheets:{digest}"), (own, *sorted(answers.items()))
        files = marshal.loads(zlib.decompress(kept)) if kept else {}
        if name in files:
            return [RawSheet(**fields) for fields in files[name]]
        sheets = parse_cells(content, source, answers)
        files = {other: cells for other, cells in files.items() if other[0] != own} | {
            name: list(map(_fields, sheets))
        }
        store.put(f"sheets:{digest}", zlib.compress(marshal.dumps(files), 1))
        if not store.renew(f"text:{digest}"):  # it was removed meanwhile
            drop(store, digest)
        return sheets

    before = cell_reader.set(read)
    try:
        yield
    finally:
        cell_reader.reset(before)


def _fields(sheet: RawSheet) -> dict[str, Any]:
    columns = sheet.column_numbers and list(sheet.column_numbers)
    return vars(sheet) | {"typed": [*sheet.typed], "stored": set(sheet.stored), "column_numbers": columns}
