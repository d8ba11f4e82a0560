"""flask-caching, with a back end that is bounded in bytes.

Keys are digests of canonical text. flask-caching's own `memoize` keys on `repr`, under which
different arrays collide.
"""

import hashlib
import json
import sys
import threading
import time
from collections.abc import Callable
from typing import Any
from weakref import WeakValueDictionary

from cachetools import LRUCache
from flask import Flask, has_app_context
from flask_caching import Cache
from flask_caching.backends.base import BaseCache

from demography import __version__

from . import deployment

MOST_BYTES = 48_000_000
_PERIOD_SECONDS = 600

_cache = Cache()
_computing: WeakValueDictionary[str, Any] = (
    WeakValueDictionary()
)  # a lock for each key that is being worked out
_guard = threading.Lock()


class BoundedCache(BaseCache):
    """Holds text in memory, and drops what was least recently used."""

    def __init__(self, most_bytes: int = MOST_BYTES) -> None:
        super().__init__()
        self.entries: LRUCache[str, str] = LRUCache(most_bytes, lambda text: sys.getsizeof(text) + 300)
        self._lock = threading.Lock()

    def get(self, key: str) -> str | None:
        with self._lock:
            return self.entries.get(key)

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        if sys.getsizeof(value) > self.entries.maxsize / 10:
            return False
        with self._lock:
            self.entries[key] = value
        return True


def attach(server: Flask) -> None:
    back_end = (
        "components.server.redis_cache.RedisText" if deployment.redis_url() else f"{__name__}.BoundedCache"
    )
    _cache.init_app(server, {"CACHE_TYPE": back_end})


def key_for(*parts: object) -> str:
    """`parts` are JSON values that hold everything that a result depends on."""
    return hashlib.sha256(json.dumps([__version__, *parts], sort_keys=True).encode()).hexdigest()


def period() -> int:
    """Part of the key of what depends on how long work took, so that one slow moment is not kept for good."""
    return int(time.time() // _PERIOD_SECONDS)


def turn(key: str) -> Any:
    """The lock to hold while `key` is worked out."""
    with _guard:
        return _computing.setdefault(key, threading.RLock())


def recall(key: str) -> str | None:
    return _cache.get(key) if has_app_context() else None


def keep(key: str, text: str) -> None:
    if has_app_context():
        _cache.set(key, text)


def once(key: str, compute: Callable[[], str]) -> str:
    """The text that `compute` gives. Those who ask while it is being worked out wait for it, as a room does."""
    if (text := recall(key)) is not None:
        return text
    with turn(key):
        if (text := recall(key)) is None:
            keep(key, text := compute())
    return text


def remembered(key: str, compute: Callable[[], Any]) -> Any:
    """The JSON value that `compute` gives, computed once for each key."""
    return json.loads(once(key, lambda: json.dumps(compute())))
