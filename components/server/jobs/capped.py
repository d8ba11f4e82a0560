"""What both of Dash's job managers gain here: they can turn a job away, and say why."""

import json
from typing import Any

RESULT_SECONDS = 120  # a result is deleted when read; this is for one whose tab was closed
GRACE_SECONDS = 10  # past the time limit, before a job that reports no progress is killed

# A job that is turned away gets one of these in place of an id, so that nothing has to be stored.
FULL, UNREACHABLE = "full", "unreachable"


class JobQueue:
    """Goes before a Dash manager among a class's bases. Its `call_job_fn` may then return a refusal."""

    handle: Any  # the manager's store, or its Celery app

    def get_result(self, key: str, job: Any) -> Any:
        return json.dumps({"refused": job}) if _is_refusal(job) else self._manager.get_result(key, job)

    def job_running(self, job: Any) -> bool:
        return not _is_refusal(job) and self._manager.job_running(job)

    def terminate_job(self, job: Any) -> None:
        if not _is_refusal(job):
            self._manager.terminate_job(job)

    @property
    def _manager(self) -> Any:
        return super()


def _is_refusal(job: Any) -> bool:
    return job in (FULL, UNREACHABLE)
