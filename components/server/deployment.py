"""How this server is set up, from the environment. `docs/deployment.md` describes each variable."""

import os

from demography.errors import whole_number


def redis_url() -> str:
    return os.environ.get("REDIS_URL", "")


def most_jobs() -> int:
    """Jobs that may run at once on this machine, or with Redis, that may wait for a worker."""
    return _whole("VITALRATES_MOST_JOBS", 20 if redis_url() else max(2, os.cpu_count() or 2))


def job_seconds() -> int:
    return _whole("VITALRATES_JOB_SECONDS", 300)


def patience_seconds() -> int:
    """How long a job, or its result, is kept once its page has stopped asking for it."""
    return _whole("VITALRATES_PATIENCE_SECONDS", 30)


def upload_seconds() -> int:
    """How long an upload is held after its last use."""
    return _whole("VITALRATES_UPLOAD_SECONDS", 900)


def upload_bytes() -> int:
    return _whole("VITALRATES_UPLOAD_MEGABYTES", 150) * 10**6


def _whole(name: str, default: int) -> int:
    return whole_number(os.environ.get(name, default), name, 1)
