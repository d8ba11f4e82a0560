"""Keeping the wire light: compression, and letting browsers keep what never changes."""

import mimetypes
import threading

from cachetools import LRUCache
from flask import Flask, Request, Response, request
from flask_compress import Compress

from demography import limits

_LIBRARIES = "/_dash-component-suites/"
_YEAR = 365 * 24 * 3600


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


def attach(server: Flask) -> None:
    mimetypes.add_type(
        "text/javascript", ".mjs"
    )  # Windows may call it plain text, which a browser will not run
    server.config.update(
        MAX_CONTENT_LENGTH=4 * limits.FILE_BYTES,  # an upload and the one before it, in base64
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
