"""Kills workers, the server and PostgreSQL at random during uploads and analyses."""

import contextlib
import os
import random
import signal
import threading
import time
import uuid
from collections import Counter

import requests
import synthetic
from service import Client, children_of, wait_for
from test_analyses import outcome

VICTIMS = ("worker", "worker", "http", "postgres", "backend", "everything")


class PatientClient(Client):
    """Repeats a request until it is answered, as the uploader does."""

    def send(self, method, path, **options):
        options["headers"] = {"Idempotency-Key": uuid.uuid4().hex}

        def answer():
            with contextlib.suppress(requests.RequestException):
                reply = Client.send(self, method, path, **options)
                return reply.status_code != 503 and [reply]

        return wait_for(answer, 120)[0]


def strike(service, victim, chance):
    if victim == "everything":
        service.stop(signal.SIGKILL)
        service.start()
        return True
    parts = service.parts()
    with contextlib.suppress(OSError, IndexError):
        found = children_of(parts["postgres"][0]) if victim == "backend" else parts[victim]
        os.kill(chance.choice(found), signal.SIGKILL)
        return True
    return False


def run_test(lab, test, live):
    sequence = test.create(lab)
    if live:
        analysis = "/v1/analyses/" + lab.post(f"{sequence}/analyses", json={"live": True})["id"]
    test.put(lab, sequence)
    lab.post(f"{sequence}/close")
    if not live:
        analysis = "/v1/analyses/" + lab.post(f"{sequence}/analyses")["id"]
    lab.finish(analysis)
    return sequence, analysis


def torment(service, kills, seed):
    """Runs tests until so many kills have fallen, verifies each, and returns the counts."""
    test, chance = synthetic.make(cycles=4, frames_per_cycle=9), random.Random(seed)
    calm = service.lab()
    expected = outcome(calm, run_test(calm, test, live=False)[1])
    # A lab of its own for each run, so that no field comes from the cache.
    labs = [service.lab() for _ in range(4 * kills)]
    struck, runs = Counter(), []

    def rage():
        while sum(struck.values()) < kills:
            time.sleep(chance.uniform(0.05, 0.6))
            victim = VICTIMS[sum(struck.values()) % len(VICTIMS)]
            struck[victim] += strike(service, victim, chance)
            wait_for(service.is_ready)

    storm = threading.Thread(target=rage)
    storm.start()
    try:
        while storm.is_alive() and labs:
            lab = PatientClient(service, labs.pop().token)
            runs.append((lab, *run_test(lab, test, live=len(runs) % 2)))
    finally:
        storm.join()
    assert sum(struck.values()) >= kills
    for lab, sequence, analysis in runs:
        assert len(lab.items("/v1/specimens")) == len(lab.items(f"{sequence}/analyses")) == 1
        assert len(lab.items("/v1/events", types="frame.created")) == len(test.frames)
        for frame in test.frames:
            assert lab.get(f"{sequence}/frames/{frame['name']}") == test.image(frame)
        assert outcome(lab, analysis) == expected
    checked = service.run("check")
    assert checked.returncode == 0, checked.stdout
    return dict(struck), len(runs)
