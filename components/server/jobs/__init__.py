"""Long work, in another process, so that it never holds up the sliders.

A job draws the same page as a request does, but is allowed to take its time (`Page.slow`).
"""

from .. import deployment
from ..stores import Store
from .protocol import JobQueue, JobWork


def queue_for(work: JobWork, store: Store) -> JobQueue:
    """Celery's workers if there is a Redis, and otherwise processes on this machine."""
    if deployment.redis_url():
        from .remote import CeleryQueue

        return CeleryQueue(work, store)
    from .local import LocalQueue

    return LocalQueue(work, store)
