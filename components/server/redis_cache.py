"""The cache and the uploads in Redis, shared by every process. Without them the page is only slower."""

import logging
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from flask_caching.backends.base import BaseCache

from demography import InputError

from . import deployment
from .stores import Unreachable

try:
    import redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry
except ImportError:
    raise InputError(
        'REDIS_URL is set, but the extra that uses it is missing: pip install "vitalrates[redis]"'
    ) from None

_KEPT_SECONDS = 600
_LARGEST = 2_000_000  # characters
_REST_SECONDS = 5  # after a failure, so that a hung server does not slow every request
_HELD = "vitalrates-held:"

_log = logging.getLogger(__name__)


def connect(seconds: float = 0.5) -> "redis.Redis":
    waits = {"socket_timeout": seconds, "socket_connect_timeout": 0.5}
    return redis.Redis.from_url(deployment.redis_url(), retry=Retry(NoBackoff(), 1), **waits)


@contextmanager
def reaching() -> Iterator[None]:
    try:
        yield
    except redis.RedisError as error:
        raise Unreachable from error


class RedisStore:
    def __init__(self) -> None:
        self._redis: Any = connect(5)
        self._seconds, self._most = deployment.upload_seconds(), deployment.upload_bytes()

    @reaching()
    def get(self, key: str) -> bytes | None:
        return self._redis.get(_HELD + key)

    @reaching()
    def put(self, key: str, value: bytes) -> bool:
        if (room := self._most - len(value)) < 0:
            return False
        for other in sorted(self._redis.scan_iter(f"{_HELD}*", 1000), key=self._redis.pttl, reverse=True):
            if (room := room - self._redis.strlen(other)) < 0:
                self._redis.delete(other)
        return bool(self._redis.set(_HELD + key, value, ex=self._seconds))

    @reaching()
    def renew(self, key: str) -> bool:
        return bool(self._redis.expire(_HELD + key, self._seconds))

    @reaching()
    def drop(self, key: str) -> None:
        self._redis.delete(_HELD + key)


class RedisText(BaseCache):
    """Holds deflated text. flask-caching's own Redis back end would unpickle whatever it found there."""

    def __init__(self) -> None:
        super().__init__()
        self._redis, self._resting_until = connect(), 0.0

    def get(self, key: str) -> str | None:
        found = self._tried(lambda: self._redis.get(f"vitalrates:{key}"))
        return found and zlib.decompress(found).decode()

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        def stored() -> Any:
            return self._redis.set(f"vitalrates:{key}", zlib.compress(value.encode(), 1), ex=_KEPT_SECONDS)

        return len(value) <= _LARGEST and bool(self._tried(stored))

    def _tried(self, action: Callable[[], Any]) -> Any:
        if time.monotonic() < self._resting_until:
            return None
        try:
            return action()
        except redis.RedisError as error:
            _log.warning("Going on without the cache: %s", error)
            self._resting_until = time.monotonic() + _REST_SECONDS
            return None
