"""Jobs on Celery's workers, through Redis. While Redis is away they are turned away, and nothing else suffers."""

import json
from collections.abc import Callable
from typing import Any

import redis
from celery import Celery
from dash import CeleryManager
from kombu.exceptions import OperationalError

from .. import deployment
from ..redis_cache import connect
from .capped import FULL, GRACE_SECONDS, RESULT_SECONDS, UNREACHABLE, JobQueue

_QUEUE = "vitalrates"


class CeleryQueue(JobQueue, CeleryManager):
    def __init__(self) -> None:
        url = deployment.redis_url()
        celery = Celery("vitalrates", broker=url, backend=url)
        celery.conf.update(
            accept_content=["json"],
            task_default_queue=_QUEUE,
            task_time_limit=deployment.job_seconds() + GRACE_SECONDS,
            task_publish_retry=False,
            task_acks_late=True,  # with no prefetching, a job stays in the queue until a worker is free
            worker_prefetch_multiplier=1,
            result_expires=RESULT_SECONDS,
            result_backend_thread_safe=True,
            result_backend_transport_options={"retry_policy": {"max_retries": 0}},
            redis_socket_timeout=2,
            redis_socket_connect_timeout=2,
        )
        super().__init__(celery, expire=RESULT_SECONDS)
        self._redis, self._most = connect(), deployment.most_jobs()

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> str:
        def started() -> str:
            if self._redis.llen(_QUEUE) >= self._most:
                return FULL
            # Celery would otherwise quote the arguments, and so any field records, in its logs.
            arguments = (key, self._make_progress_key(key), args, context)
            return job_fn.apply_async(arguments, argsrepr="…", ignore_result=False).task_id

        return self._if_reachable(started, UNREACHABLE)

    def get_result(self, key: str, job: Any) -> Any:
        lost = json.dumps({"refused": UNREACHABLE})
        return self._if_reachable(lambda: super(CeleryQueue, self).get_result(key, job), lost)

    def job_running(self, job: Any) -> bool:
        return self._if_reachable(lambda: super(CeleryQueue, self).job_running(job), False)

    def terminate_job(self, job: Any) -> None:
        self._if_reachable(lambda: super(CeleryQueue, self).terminate_job(job), None)

    def get_progress(self, key: str) -> Any:
        return self._if_reachable(lambda: super(CeleryQueue, self).get_progress(key), None)

    def get_updated_props(self, key: str) -> dict:
        return {}  # our jobs set none

    def get_or_create_signing_secret(self, generate: Callable[[], bytes]) -> Any:
        """The first process to ask sets it for all; Dash's own version lets two of them race."""
        self._redis.set(self.SIGNING_SECRET_KEY, generate(), nx=True)
        return self._redis.get(self.SIGNING_SECRET_KEY)

    def _if_reachable(self, action: Callable[[], Any], otherwise: Any) -> Any:
        try:
            self._redis.ping()  # fails at once, where Celery would wait and retry
            return action()
        except (redis.RedisError, OperationalError):
            return otherwise
