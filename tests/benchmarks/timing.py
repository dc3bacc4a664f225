"""Times a job beside its peer. Each ``bench_*.py`` here has a ``rows()`` that yields `Row`s."""

import time
from typing import NamedTuple, Optional


class Row(NamedTuple):
    job: str
    seconds: float
    peer: str = ""
    peer_seconds: Optional[float] = None
    least_ratio: Optional[float] = None
    """How many times as fast as the peer the job is to be."""
    most_seconds: Optional[float] = None


def best(*jobs, repeats=5):
    """The shortest time of each job. They take turns, so that a busy moment hits all alike."""
    times = [[] for _ in jobs]
    for _ in range(repeats):
        for job, record in zip(jobs, times):
            start = time.perf_counter()
            job()
            record.append(time.perf_counter() - start)
    return [min(record) for record in times]
