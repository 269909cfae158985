"""Runs on this machine."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from queue import SimpleQueue

from algconn._studies.jobs import Job, Record


def run_locally(work: list[Job], count: int) -> Iterator[Record]:
    """Each record as it comes, from so many hosts."""
    from algconn._studies.host import Host

    idle: SimpleQueue[Host] = SimpleQueue()

    def run(job: Job) -> Record:
        host = idle.get()
        try:
            return host.run(job)
        finally:
            idle.put(host)

    with ThreadPoolExecutor(count) as pool, ExitStack() as hosts:
        for _ in range(min(count, len(work))):
            idle.put(host := Host())
            hosts.callback(host.close)
        hosts.callback(pool.shutdown, wait=False, cancel_futures=True)
        for future in as_completed([pool.submit(run, job) for job in work]):
            yield future.result()
