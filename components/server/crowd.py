"""Who is drawing just now. Exact pages come first: a drag's frames are drawn only while there is room."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

_ROOM = 3  # pages and drags at once; more would only slow each other
_JOIN_SECONDS = 3  # for which a whole room may wait on one drag, and so fill the server's threads
_OWN_REQUESTS = 2  # that one browser has open for a drag


@dataclass
class _Party:
    since: float = field(default_factory=time.monotonic)
    size: int = 0


_parties: dict[object, _Party] = {}
_guard = threading.Lock()


@contextmanager
def place(shared: str | None = None) -> Iterator[bool]:
    """Whether there is room, as there always is for a page. Those who name the same `shared` work take one place."""
    name = shared or object()
    with _guard:
        if party := _parties.get(name):
            admitted = party.size < _OWN_REQUESTS or time.monotonic() - party.since < _JOIN_SECONDS
        else:
            admitted = not shared or len(_parties) < _ROOM
        if admitted:
            _parties.setdefault(name, _Party()).size += 1
    try:
        yield admitted
    finally:
        if admitted:
            with _guard:
                _parties[name].size -= 1
                if not _parties[name].size:
                    del _parties[name]
