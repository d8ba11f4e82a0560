"""Long work, in another process, so that it never holds up the sliders.

A job draws the same page as a request does, but is allowed to take its time (`Page.slow`).
"""

from .. import deployment
from .capped import JobQueue


def manager() -> JobQueue:
    """Celery's workers if there is a Redis, and otherwise processes on this machine."""
    if deployment.redis_url():
        from .remote import CeleryQueue

        return CeleryQueue()
    from .local import LocalQueue

    return LocalQueue()
