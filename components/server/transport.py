"""Keeping the wire light: compression, and letting browsers keep what never changes."""

import gzip
import hashlib
import mimetypes
import threading
from collections.abc import Callable

from cachetools import LRUCache
from flask import Flask, Request, Response, request
from flask_compress import Compress

from demography import limits

from . import cache

_LIBRARIES = "/_dash-component-suites/"
_YEAR = 365 * 24 * 3600

_replies: LRUCache[bytes, bytes] = LRUCache(16_000_000, lambda content: len(content) + 300)
_replies_lock = threading.Lock()


class _Libraries:
    """Holds the scripts once compressed: a room that joins at once would otherwise wait for each copy."""

    def __init__(self) -> None:
        self._entries: LRUCache[str, bytes] = LRUCache(8_000_000, len)
        self._lock = threading.Lock()

    def get(self, key: str) -> bytes | None:
        with self._lock:
            return self._entries.get(key)

    def set(self, key: str, content: bytes) -> None:
        if _LIBRARIES in key and len(content) < self._entries.maxsize:
            with self._lock:
                self._entries[key] = content


def _cache_key(asked: Request) -> str:
    return asked.path if _LIBRARIES in (asked.url_rule.rule if asked.url_rule else "") else ""


def compressed_once(answer: Callable[[], str]) -> Response:
    """JSON that this request's path and body alone decide. A repeat is neither parsed nor compressed again."""
    if not request.accept_encodings["gzip"]:
        return Response(answer(), mimetype="application/json")
    key = hashlib.sha256(f"{cache.period()} {request.path} ".encode() + request.get_data()).digest()
    with _replies_lock:
        content = _replies.get(key)
    if content is None:
        content = gzip.compress(answer().encode(), 4)
        if len(content) < _replies.maxsize / 10:
            with _replies_lock:
                _replies[key] = content
    return Response(content, mimetype="application/json", headers={"Content-Encoding": "gzip"})


def attach(server: Flask) -> None:
    mimetypes.add_type(
        "text/javascript", ".mjs"
    )  # Windows may call it plain text, which a browser will not run
    server.config.update(
        MAX_CONTENT_LENGTH=4 * limits.FILE_BYTES,  # two uploads in base64, when they cannot be held
        COMPRESS_ALGORITHM=["gzip"],
        COMPRESS_ALGORITHM_STREAMING=["deflate"],
        COMPRESS_LEVEL=4,
        COMPRESS_CACHE_BACKEND=_Libraries,
        COMPRESS_CACHE_KEY=_cache_key,
    )
    Compress(server)

    @server.after_request
    def keep_assets(response: Response) -> Response:
        if "/assets/" in request.path and "m" in request.args:  # Dash stamps each with its time of change
            response.headers["Cache-Control"] = f"public, max-age={_YEAR}"
        return response
