"""Where uploads are held between requests: bounded in bytes, expiring, and never in a file of ours."""

import threading
import time
from typing import Protocol

from cachetools import TTLCache

from . import deployment


class Unreachable(Exception):
    """Redis does not answer."""


class Store(Protocol):
    def get(self, key: str) -> bytes | None: ...

    def put(self, key: str, value: bytes) -> bool:
        """Makes room by dropping what was least recently used. False if the value alone is too large."""

    def renew(self, key: str) -> bool:
        """Starts the value's time again, and says whether it is there."""

    def drop(self, key: str) -> None: ...


class MemoryStore:
    def __init__(self) -> None:
        self._entries: TTLCache[str, bytes] = TTLCache(
            deployment.upload_bytes(), deployment.upload_seconds(), getsizeof=lambda value: len(value) + 300
        )
        self._lock, self._sweeping = threading.Lock(), False

    def get(self, key: str) -> bytes | None:
        with self._lock:
            return self._entries.get(key)

    def put(self, key: str, value: bytes) -> bool:
        with self._lock:
            if self._entries.getsizeof(value) > self._entries.maxsize:
                return False
            self._entries[key] = value
            if not self._sweeping:
                self._sweeping = True
                threading.Thread(target=self._sweep, daemon=True).start()
        return True

    def renew(self, key: str) -> bool:
        with self._lock:
            if (value := self._entries.get(key)) is not None:
                self._entries[key] = value
        return value is not None

    def drop(self, key: str) -> None:
        with self._lock:
            self._entries.pop(key, None)

    def _sweep(self) -> None:
        """The cache frees what has expired only when it is used, which on an idle server is never."""
        while True:
            time.sleep(1)
            with self._lock:
                self._entries.expire()
