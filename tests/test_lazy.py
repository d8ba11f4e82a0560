from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from threading import Barrier

from demography.lazy import cached_property


@dataclass(frozen=True)
class Request:
    meeting: Barrier

    @cached_property
    def answer(self):
        return [self.meeting.wait(timeout=10)]


def test_two_threads_compute_at_once_and_each_keeps_its_answer():
    meeting = Barrier(2)
    requests = [Request(meeting), Request(meeting)]
    with ThreadPoolExecutor(2) as pool:
        answers = list(pool.map(lambda request: request.answer, requests))
    assert sorted(answers) == [[0], [1]]
    assert requests[0].answer is answers[0]
