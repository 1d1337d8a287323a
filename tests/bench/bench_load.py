"""Small reads when idle; then 200 dashboards and 10 uploaders beside running analyses."""

import contextlib
import http.client
import itertools
import re
import socket
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import synthetic
from measures import peak_mb, timed
from service import Client, Service

SECONDS, DASHBOARDS, UPLOADERS, FRAMES_PER_S = 20, 200, 10, 5


def paced(period_s, offset_s):
    start = time.monotonic() + offset_s
    for n in range(int(SECONDS / period_s)):
        time.sleep(max(0, start + n * period_s - time.monotonic()))
        yield n


def dashboard(lab, paths, number):
    """Follows the event stream, and reads once a second. requests would take a core itself."""
    reader, stream = (http.client.HTTPConnection("127.0.0.1", lab.service.port) for _ in range(2))
    headers, replies = {"Authorization": f"Bearer {lab.token}"}, []

    def read(path):
        reader.request("GET", path, headers=headers)
        with reader.getresponse() as reply:
            return bool(reply.read()) and reply.status == 200

    stream.request("GET", "/v1/events/stream", headers=headers)
    for n in paced(1, 2 + number / DASHBOARDS):
        replies.append(timed(lambda: read(paths[(n + number) % len(paths)])))
        with contextlib.suppress(BlockingIOError):
            stream.sock.recv(1 << 20, socket.MSG_DONTWAIT)
    return replies


def uploader(lab, test, number):
    client = Client(lab.service, lab.token)
    sequence = test.create(client, frames_per_cycle=2)
    client.post(f"{sequence}/analyses", json={"live": True})
    for n, frame in zip(paced(1 / FRAMES_PER_S, 2 + number / 50), itertools.cycle(test.frames)):
        client.put(f"{sequence}/frames/{n}.tif", data=test.image(frame) + b"%d/%d" % (n, number),
                   params={"cycle": n // 2, "load_N": frame["load_N"]})


with Service() as service:
    lab, test = service.lab(), synthetic.make()
    sequence = test.upload(lab)
    analysis, specimen = synthetic.analyse(lab, sequence), lab.specimen_of(sequence)
    for name, path in (("sequence", sequence), ("specimen with its summary", specimen)):
        command = ["wrk", "-t1", "-c16", "-d3", "-H", f"Authorization: Bearer {lab.token}"]
        report = subprocess.check_output([*command, service.url + path], text=True)
        assert "Non-2xx" not in report, report
        print("idle:", re.search(r"Requests/sec:\s*(\d+)", report)[1], f"reads/s of a {name}")
    threading.stack_size(1 << 19)
    paths = [specimen, analysis, f"{analysis}/cycles", "/v1/specimens"]
    with ThreadPoolExecutor(DASHBOARDS + UPLOADERS) as pool:
        uploads = [pool.submit(uploader, lab, test, n) for n in range(UPLOADERS)]
        reads = np.vstack(list(pool.map(lambda n: dashboard(lab, paths, n), range(DASHBOARDS))))
        failed = sum(upload.exception() is not None for upload in uploads)
    median, tail = 1000 * np.percentile(reads[:, 0], [50, 99])
    print(f"loaded: {len(reads)} reads, median {median:.1f} ms, 99th percentile {tail:.1f} ms; "
          f"{int((reads[:, 1] == 0).sum()) + failed} errors; "
          f"server {peak_mb(service, 'http'):.0f} MB")
