"""What the service's benchmarks share."""

import os
import re
import time
from pathlib import Path

from service import Client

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
