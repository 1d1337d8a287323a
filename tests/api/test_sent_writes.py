"""A write that travels with a later statement still fails its request, and undoes the rest."""

import pytest
import synthetic


@pytest.mark.parametrize("table", ["frames", "jobs", "events"])
def test_a_refused_write_is_not_acknowledged(service, lab, table):
    test = synthetic.make()
    image, sequence = test.image(test.frames[0]), test.create(lab)
    lab.post(f"{sequence}/analyses", json={"live": True})
    for name in "abc":  # a statement travels so once its connection has prepared it
        lab.put(f"{sequence}/frames/{name}?cycle=0&load_N=1", data=image)
    service.sql("CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS "
                "$$ BEGIN RAISE disk_full USING MESSAGE = 'no room'; END $$;"
                f"CREATE TRIGGER refuse BEFORE INSERT ON {table} EXECUTE FUNCTION refuse()")
    path = f"{sequence}/frames/d?cycle=0&load_N=1"
    try:
        assert "no room" in lab.refused(507, "PUT", path, data=image)
    finally:
        service.sql("DROP FUNCTION refuse CASCADE")
    assert lab.get(sequence)["frame_count"] == 3
    assert lab.send("PUT", path, data=image).status_code == 201
    events = lab.items("/v1/events", types="frame.created")
    assert [event["data"]["name"] for event in events] == list("abcd")
