"""Small reads when idle; then 200 dashboards that watch 10 live tests of one lab.

The clients share the machine with the service, so they speak HTTP by hand in one thread.
An argument gives the load's seconds.
"""

import asyncio
import collections
import re
import subprocess
import sys
import time

import numpy as np
import synthetic
from measures import cpu_s_by_part, peak_mb
from service import Service

SECONDS = int(sys.argv[1]) if sys.argv[1:] else 30
DASHBOARDS, UPLOADERS, FRAMES_PER_S = 200, 10, 5
FRAMES = SECONDS * UPLOADERS * FRAMES_PER_S
VIEWS = {"specimens": "/v1/specimens", "specimen": "{specimen}", "analysis": "{analysis}",
         "cycles in summary": "{analysis}/cycles?view=summary",
         "cycles in full": "{analysis}/cycles"}


class Connection:
    @classmethod
    async def open(cls, lab):
        self = cls()
        self.token = lab.token
        self.reader, self.writer = await asyncio.open_connection("127.0.0.1", lab.service.port,
                                                                 limit=1 << 20)
        return self

    async def begin(self, method, path, body=b""):
        """The reply's head. Any refusal ends the benchmark."""
        self.writer.write(f"{method} {path} HTTP/1.1\r\nHost: bench\r\n"
                          f"Authorization: Bearer {self.token}\r\n"
                          f"Content-Length: {len(body)}\r\n\r\n".encode() + body)
        head = await self.reader.readuntil(b"\r\n\r\n")
        assert head.startswith(b"HTTP/1.1 2"), head
        return head

    async def call(self, *request):
        head = await self.begin(*request)
        await self.reader.readexactly(int(re.search(rb"Content-Length: (\d+)", head)[1]))


async def paced(period_s, start_s):
    """Each turn with the time it was due, so that a stall counts against every read it delays."""
    for n in range(round(SECONDS / period_s)):
        await asyncio.sleep(start_s + n * period_s - time.monotonic())
        yield n, start_s + n * period_s


async def count_events(stream, counts, number):
    while True:
        chunk_size = int(await stream.reader.readline(), 16)
        counts[number] += (await stream.reader.readexactly(chunk_size + 2)).count(b"\nevent: ")


async def watch(lab, live, start_s, first_view, delays_s):
    connection = await Connection.open(lab)
    async for n, due_s in paced(1, start_s):
        view = list(VIEWS)[(n + first_view) % len(VIEWS)]
        await connection.call("GET", VIEWS[view].format(**live))
        delays_s[view].append(time.monotonic() - due_s)


async def upload(lab, test, live, start_s):
    connection, images = await Connection.open(lab), [test.image(frame) for frame in test.frames]
    async for n, _ in paced(1 / FRAMES_PER_S, start_s):
        load_n = test.frames[n % 2]["load_N"]
        path = f"{live['sequence']}/frames/{n}.tif?cycle={n // 2}&load_N={load_n}"
        await connection.call("PUT", path, images[n % 2] + path.encode())  # no two files alike


async def load(lab, test, lives):
    """The delays of the reads by view, and how many events each dashboard got."""
    delays_s, counts = collections.defaultdict(list), [0] * DASHBOARDS
    streams = [await Connection.open(lab) for _ in range(DASHBOARDS)]
    for stream in streams:
        await stream.begin("GET", "/v1/events/stream")
    followers = [asyncio.create_task(count_events(s, counts, n)) for n, s in enumerate(streams)]
    start_s = time.monotonic() + 1
    await asyncio.gather(
        *(watch(lab, lives[n // len(VIEWS) % UPLOADERS], start_s + n / DASHBOARDS, n, delays_s)
          for n in range(DASHBOARDS)),
        *(upload(lab, test, live, start_s + n / UPLOADERS / FRAMES_PER_S)
          for n, live in enumerate(lives)))
    assert not any(follower.done() for follower in followers), "an event stream broke"
    return delays_s, counts


def start_live_test(lab, test):
    sequence = test.create(lab, frames_per_cycle=2)
    analysis = lab.post(f"{sequence}/analyses", json={"live": True})
    return {"specimen": lab.specimen_of(sequence), "sequence": sequence,
            "analysis": f"/v1/analyses/{analysis['id']}"}


def report_idle(lab, test):
    sequence = test.upload(lab)
    paths = {"a sequence": sequence, "an analysis": synthetic.analyse(lab, sequence),
             "a specimen with its summary": lab.specimen_of(sequence)}
    command = ["wrk", "-t1", "-c16", "-d3", "-H", f"Authorization: Bearer {lab.token}"]
    for name, path in paths.items():
        report = subprocess.check_output([*command, lab.service.url + path], text=True)
        assert "Non-2xx" not in report, report
        print("idle:", re.search(r"Requests/sec:\s*(\d+)", report)[1], f"reads/s of {name}")


def report_account(lab, lives, before_s):
    """Once all is analysed, so that it holds even where the workers fell behind."""
    ended_s = time.monotonic()
    for live in lives:
        while lab.get(live["analysis"])["frames_done"] < FRAMES / UPLOADERS:
            time.sleep(0.5)
    print(f"all were analysed {time.monotonic() - ended_s:.1f} s after the load had ended")
    spent_s = {part: now - before_s[part] for part, now in cpu_s_by_part(lab.service).items()}
    for part, seconds in {**spent_s, "all": sum(spent_s.values())}.items():
        print(f"CPU time, {part}: {seconds / SECONDS:.2f} cores, "
              f"{1000 * seconds / FRAMES:.1f} ms a frame")


def report_loaded(lab, test):
    lives = [start_live_test(lab, test) for _ in range(UPLOADERS)]
    events_before = lab.get("/v1/events?limit=1")["last_number"]
    before_s = cpu_s_by_part(lab.service)
    delays_s, counts = asyncio.run(load(lab, test, lives))
    events = lab.get("/v1/events?limit=1")["last_number"] - events_before
    frames = sum(lab.get(live["analysis"])["frames_done"] for live in lives)
    for view, delays in {**delays_s, "all": sum(delays_s.values(), [])}.items():
        median, tail = 1000 * np.percentile(delays, [50, 99])
        print(f"loaded, {view}: {len(delays)} reads, median {median:.1f} ms, "
              f"99th percentile {tail:.1f} ms")
    print(f"no errors; each stream had at least {min(counts)} of {events} events; {frames} of "
          f"{FRAMES} frames analysed; server {peak_mb(lab.service, 'http'):.0f} MB")
    report_account(lab, lives, before_s)


with Service() as service:
    lab, test = service.lab(), synthetic.make()
    report_idle(lab, test)
    report_loaded(lab, test)
