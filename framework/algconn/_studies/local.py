"""Runs on this machine."""

from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from queue import SimpleQueue

from algconn._studies.host import Host
from algconn._studies.jobs import Job, Record


class LocalRunner:
    """Its first host starts at once, and loads while the study's inputs are read."""

    def __init__(self, count: int) -> None:
        self._count, self._hosts = count, [Host()]

    def finished(self, work: list[Job]) -> Generator[Record, None, None]:
        """Each record as it comes."""
        self._hosts += [Host() for _ in range(1, min(self._count, len(work)))]
        idle: SimpleQueue[Host] = SimpleQueue()
        for host in self._hosts:
            idle.put(host)

        def run(job: Job) -> Record:
            host = idle.get()
            try:
                return host.run(job)
            finally:
                idle.put(host)

        with ThreadPoolExecutor(len(self._hosts)) as pool:
            try:
                for future in as_completed([pool.submit(run, job) for job in work]):
                    yield future.result()
            finally:
                pool.shutdown(wait=False, cancel_futures=True)
                self.close()

    def close(self) -> None:
        while self._hosts:
            self._hosts.pop().close()
