"""The time that one request may spend. Estimates can be wrong a hundredfold, so the time itself is watched."""

import sys
import time

from . import cache

SLOW_SECONDS = 1.0  # of this thread's CPU, so that a busy server does not make all work look slow
VIEW_SECONDS = 1.5  # the rest is for what a view draws around its slow work


class Overrun(BaseException):
    """The work belongs in a job. It is no Exception, so that no handler of faults takes it for one."""


class Budget:
    def __init__(self, subject: object = None) -> None:
        """Work that has overrun is not tried again for a time, if it has a `subject`: a JSON value that names it."""
        self._subject = subject
        self._spent, self._checked, self._modules = 0.0, time.thread_time(), len(sys.modules)

    def check(self, seconds: float) -> None:
        now, modules = time.thread_time(), len(sys.modules)
        if modules == self._modules:  # loading a library is paid for once, and says nothing of the work
            self._spent += now - self._checked
        self._checked, self._modules = now, modules
        if self._spent > seconds:
            raise Overrun

    def refuse_if_overran(self, part: str) -> None:
        if self._subject and cache.recall(self._key(part)):
            raise Overrun

    def note_overrun(self, part: str) -> None:
        if self._subject:
            cache.keep(self._key(part), "overran")

    def _key(self, part: str) -> str:
        return cache.key_for("overrun", cache.period(), self._subject, part)
