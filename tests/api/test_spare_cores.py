"""A job takes the cores that no other job wants, and gives the same results on any number."""

import json
import os

import pytest
import synthetic
from service import Service, wait_for

CORES = sorted(os.sched_getaffinity(0))
pytestmark = pytest.mark.skipif(len(CORES) < 2, reason="needs two cores")


def follow_a_cycle(service):
    """The threads that its range had, its result, and its field."""
    lab, test = service.lab(), synthetic.make()
    sequence = test.create(lab, frames_per_cycle=2)
    id_ = lab.post(f"{sequence}/analyses", json={"live": True})["id"]
    test.put(lab, sequence)

    def logged():
        lines = [line for line in service.log.read_text().splitlines() if id_ in line]
        return [job["threads"] for job in map(json.loads, lines) if job.get("kind") == "range"]

    (threads,) = wait_for(logged)
    (cycle,) = lab.items(f"/v1/analyses/{id_}/cycles")
    assert cycle["delta_K_I"] == pytest.approx(test.cycles[0]["delta_K_I"], rel=0.02)
    field = lab.get(f"/v1/analyses/{id_}/frames/{test.frames[1]['name']}/field?format=float32")
    return threads, {k: v for k, v in cycle.items() if not k.endswith("_id")}, field


def occupy_a_worker(service):
    """With a copy of the next job that is claimed, which stays its owner's."""
    service.sql("""
        CREATE FUNCTION occupy() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            INSERT INTO jobs (lab_id, kind, payload, priority, run_at, owner, lease_until)
            SELECT NEW.lab_id, 'long', '{}', 0, now(), NEW.owner || '0', 'infinity'
            WHERE NOT EXISTS (SELECT FROM jobs WHERE kind = 'long');
            RETURN NULL;
        END $$;
        CREATE TRIGGER occupy AFTER UPDATE OF owner ON jobs
            FOR EACH ROW EXECUTE FUNCTION occupy()""")


def test_a_live_cycle_takes_a_core_only_while_it_is_idle():
    with Service() as service:
        threads, *results = follow_a_cycle(service)
        assert threads == 2
        occupy_a_worker(service)
        assert follow_a_cycle(service) == (1, *results)


@pytest.mark.parametrize("flags, prefix", [(("--workers", 1), ()),
                                           ((), ("taskset", "-c", str(CORES[0])))])
def test_no_more_cores_are_used_than_were_given(flags, prefix):
    with Service(*flags, prefix=prefix) as service:
        assert follow_a_cycle(service)[0] == 1
