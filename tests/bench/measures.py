"""What the service's benchmarks share."""

import contextlib
import os
import re
import statistics
import time
from pathlib import Path

from service import Client, children_of

Client.validates = False


def timed(work):
    """The seconds that it took, and what it gave."""
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def peak_mb(service, part):
    states = (Path(f"/proc/{pid}/status").read_text() for pid in service.parts()[part])
    return max(int(re.search(r"VmHWM:\s*(\d+)", state)[1]) for state in states) / 1000


def cpu_s(service, part):
    states = (Path(f"/proc/{pid}/stat").read_text().split() for pid in service.parts()[part])
    return sum(int(state[13]) + int(state[14]) for state in states) / os.sysconf("SC_CLK_TCK")


def cpu_s_by_process(service):
    """Of every part, and of PostgreSQL's own children, to the nanosecond."""
    pids, found = children_of(service.process.pid), {}
    for pid in pids:
        with contextlib.suppress(OSError):  # it has just ended
            found[pid] = time.clock_gettime(~pid << 3 | 2)  # as clock_getcpuclockid gives it
            pids += children_of(pid)
    return found


def cpu_s_by_part(service):
    """With this process as `clients`, and a part's children that have ended."""
    def with_children(pid):
        with contextlib.suppress(OSError):  # it has just ended
            ticks = sum(map(int, Path(f"/proc/{pid}/stat").read_text().split()[13:17]))
            return ticks / os.sysconf("SC_CLK_TCK") + sum(map(with_children, children_of(pid)))
        return 0

    return {"clients": time.process_time(),
            **{part: sum(map(with_children, pids)) for part, pids in service.parts().items()}}


def median_cpu_ms(service, work, cases):
    """What one case costs the whole service. Unlike its duration, that holds on a busy machine."""
    def cost_s(case):
        before = cpu_s_by_process(service)
        work(case)
        return sum(now - before.get(pid, 0) for pid, now in cpu_s_by_process(service).items())

    return 1000 * statistics.median(map(cost_s, cases))
