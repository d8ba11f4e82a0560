"""Keeping the wire light: compression, and letting browsers keep what never changes."""

import hashlib
import mimetypes
import struct
import threading
import zlib
from collections.abc import Sequence

from cachetools import LRUCache
from flask import Flask, Request, Response, request
from flask_compress import Compress

from demography import limits

_LIBRARIES = "/_dash-component-suites/"
_YEAR = 365 * 24 * 3600
_GZIP_HEADER, _LAST_BLOCK = bytes.fromhex("1f8b08000000000000ff"), bytes.fromhex("0300")  # RFCs 1952 and 1951

_pieces: LRUCache[bytes, bytes] = LRUCache(16_000_000, lambda content: len(content) + 300)
_pieces_lock = threading.Lock()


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


def compressed_once(pieces: Sequence[str]) -> Response:
    """JSON made of pieces that many replies share. Each is compressed once: deflate's blocks can be joined."""
    contents = [piece.encode() for piece in pieces]
    whole = b"".join(contents)
    if not request.accept_encodings["gzip"]:
        return Response(whole, mimetype="application/json")
    end = _LAST_BLOCK + struct.pack("<II", zlib.crc32(whole), len(whole))
    packed = b"".join([_GZIP_HEADER, *map(_blocks, contents), end])
    return Response(packed, mimetype="application/json", headers={"Content-Encoding": "gzip"})


def _blocks(content: bytes) -> bytes:
    key = hashlib.sha256(content).digest()
    with _pieces_lock:
        blocks = _pieces.get(key)
    if blocks is None:
        packer = zlib.compressobj(4, wbits=-zlib.MAX_WBITS)
        blocks = packer.compress(content) + packer.flush(zlib.Z_FULL_FLUSH)
        if len(blocks) < _pieces.maxsize / 10:
            with _pieces_lock:
                _pieces[key] = blocks
    return blocks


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
