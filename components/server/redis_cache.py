"""The cache in Redis, shared by every web process. Losing Redis costs only speed."""

import logging
import time
import zlib
from collections.abc import Callable
from typing import Any

from flask_caching.backends.base import BaseCache

from demography import InputError

from . import deployment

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

_log = logging.getLogger(__name__)


def connect() -> "redis.Redis":
    waits = {"socket_timeout": 0.5, "socket_connect_timeout": 0.5}
    return redis.Redis.from_url(deployment.redis_url(), retry=Retry(NoBackoff(), 1), **waits)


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
