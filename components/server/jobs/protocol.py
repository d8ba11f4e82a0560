"""What both kinds of queue offer.

The page names its job, so starting one twice starts it once. It then asks for the status until there is a reply, and
drops the job once it has that or no longer wants it. Asking changes nothing but the job's time to live, so any request
or answer may be lost on the way.
"""

from collections.abc import Callable
from typing import Any, Literal, NotRequired, Protocol, TypedDict

from demography.progress import Progress

from ..stores import Store

GRACE_SECONDS = 10  # past the time limit, before a job that reports no progress is killed


class JobStatus(TypedDict):
    state: Literal["running", "done", "failed", "full", "unknown"]
    share: NotRequired[float]
    reply: NotRequired[str]
    cache_key: NotRequired[str]  # for a reply that anyone who asks the same may be given


JobWork = Callable[[Any, Store, Progress], JobStatus]


class JobQueue(Protocol):
    """Any method may raise `Unreachable`."""

    celery: Any  # None without Redis

    def start(self, name: str, data: object) -> JobStatus: ...

    def status(self, name: str) -> JobStatus: ...

    def drop(self, name: str) -> None: ...

    def life(self) -> str:
        """A text that changes when the jobs are lost in a restart."""
