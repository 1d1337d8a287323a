"""Labs apart: every route, with every role and with another lab's ids."""

import re
import socket
import subprocess
import time

import pytest
import requests
import synthetic
import test_notch_models
from route_table import ROUTES
from service import Client, Service, make_certificate, wait_for

ROLES = ("read", "upload", "write", "admin")


@pytest.fixture(scope="module")
def owner(service):
    """A lab with one of everything, and each collection's id."""
    lab, test = service.lab(), synthetic.make()
    sequence = test.upload(lab)
    specimen, analysis = lab.specimen_of(sequence), synthetic.analyse(lab, sequence)
    lab.patch(specimen, json={"geometry": {"type": "MT", "height_mm": 200}})
    name = test.frames[1]["name"]
    lab.put(f"{sequence}/logs/{name}", data="file,load_N\na.png,1\n")
    lab.put(f"{sequence}/machine-records/{name}", data="time_s,load_N\n0,1\n1,2\n")
    lab.put(f"{sequence}/crack-lengths", data="cycle,a_mm\n0,1\n1,2\n")
    lab.put(f"{sequence}/mask", data=test.image(test.frames[0]))
    lab.put(f"/v1/presets/{name}", json={})
    order = dict(max_N=9, min_N=1, from_mm=5, to_mm=6, steps=2, paris={"C_mm": 1e-8, "m": 3})
    calibration = lab.post("/v1/calibrations", json={"board": dict(type="marked_dots", pitch_mm=1)})
    lab.put(f"/v1/calibrations/{calibration['id']}/images/{name}", data=test.image(test.frames[0]))
    correction = lab.post(f"{sequence}/corrections", json=dict(kind="rate", cycle=1, reason="Why"))
    probes = [dict(type="extensometer", from_px=[99, 99], to_px=[99, 199])]
    made = {
        "probe-readings": lab.post(f"{analysis}/probe-readings", json={"probes": probes}),
        "simulations": lab.post(f"{specimen}/simulations", json=order),
        "notch-models": lab.post(f"{specimen}/notch-models", json=test_notch_models.ORDER),
        "studies": lab.post(f"{analysis}/studies"),
        "quality-reports": lab.post(f"{sequence}/quality-reports", json={"first": name}),
        "webhooks": lab.post("/v1/webhooks", json={"url": "http://127.0.0.1:9", "active": False}),
        "calibrations": calibration, "specimens": lab.get(specimen),
        "sequences": lab.get(sequence),
        "analyses": lab.get(analysis), "labs": {"id": lab.id}}
    values = {"name": name, "cycle": test.cycles[0]["cycle"], "number": correction["number"],
              "token_id": lab.get("/v1/me")["token_id"]}

    def path_of(route):
        pattern = route.pattern
        own_id = made[pattern.split("/")[2]]["id"] if "{id}" in pattern else None
        return pattern.format(id=own_id, **values)

    return lab, path_of


@pytest.mark.parametrize("route", [r for r in ROUTES if r.role != "PUBLIC"], ids=str)
def test_each_route_keeps_out_strangers_and_weak_roles(service, owner, route):
    lab, path_of = owner
    path, options = path_of(route), {"params": {"wait_s": 0} if "stream" in route.pattern else {}}
    for token in (None, "kf_" + "0" * 48):
        Client(service, token).refused(401, route.method, path)
    needed = {"OPERATOR": 4, "ADMIN_OR_OPERATOR": 3}.get(route.role) or ROLES.index(
        route.role.lower())
    for role in ROLES[:needed]:
        lab.with_role(role).refused(403, route.method, path)
    if "OPERATOR" not in route.role:
        service.operator.refused(403, route.method, path)
    if route.role == "OPERATOR":
        return
    stranger = service.lab()
    if route.method == "GET":
        lab.with_role(ROLES[needed]).get(path, **options)
    if "{id}" in route.pattern or (route.method != "PUT" and "{" in route.pattern):
        body = "cycle,a_mm,file,time_s,load_N\n1,2,a.png,3,4\n" if route.shape == "FILE" else None
        stranger.refused(404, route.method, path, data=body)
    elif route.method == "GET":
        seen = stranger.send("GET", path, **options).text
        assert lab.id not in seen and not re.search("Synthetic|img_0|127.0.0.1", seen)


def test_the_database_itself_keeps_labs_apart(service, owner):
    lab, stranger = owner[0], service.lab()
    tables = service.sql("SELECT table_name FROM information_schema.columns WHERE column_name = "
                         "'lab_id' AND table_schema = 'public'").split()
    assert {"frames", "analysis_cycles", "tokens", "jobs"} < set(tables)
    count = " + ".join(f"(SELECT count(*) FROM {t} WHERE lab_id = '{lab.id}')" for t in tables)

    def as_lab(lab_id, statement):
        return service.sql(f"SET ROLE kfield_lab; SET kfield.lab = '{lab_id}'; {statement}")

    assert int(as_lab(lab.id, f"SELECT {count}")) > 20
    assert as_lab(stranger.id, f"SELECT {count}") == as_lab("", f"SELECT {count}") == "0"
    for forbidden in (f"INSERT INTO specimens (lab_id, name) VALUES ('{lab.id}', 'x')",
                      "DELETE FROM events"):
        with pytest.raises(subprocess.CalledProcessError):
            as_lab(stranger.id, forbidden)


def test_tokens_expire_are_revoked_and_stay_out_of_logs(service, lab):
    brief, revoked = lab.with_role("read", expires_in_s=0.2), lab.with_role("write")
    specimen = revoked.specimen()
    token_id = revoked.get("/v1/me")["token_id"]
    lab.delete(f"/v1/labs/{lab.id}/tokens/{token_id}")
    revoked.refused(401, "GET", specimen)
    wait_for(lambda: brief.send("GET", specimen).status_code == 401)
    lab.refused(422, "GET", f"/v1/specimens?token={lab.token}")
    lab.refused(404, "GET", f"/v1/{lab.token}")
    stored = service.log.read_text() + service.sql("SELECT t::text FROM tokens t")
    assert all(token not in stored for token in (lab.token, revoked.token, service.token))
    (entry,) = lab.items(f"/v1/labs/{lab.id}/audit", token_id=token_id)
    assert (entry["type"], entry["actor"]) == ("specimen.created", "write")
    assert len(lab.items(f"/v1/labs/{lab.id}/tokens")) == 3


def test_quotas_and_rate_limits(service):
    test = synthetic.make()
    lab = service.lab(storage_limit_bytes=len(test.image(test.frames[0])) + 10)
    sequence = test.create(lab)
    test.put(lab, sequence, test.frames[:1])
    refusal = lab.refused(507, "PUT", f"{sequence}/frames/b", data=test.image(test.frames[1]))
    assert "limit" in refusal and lab.get(f"/v1/labs/{lab.id}/storage")["file_count"] == 1
    service.operator.patch(f"/v1/labs/{lab.id}", json={"queued_jobs_limit": 0})
    lab.refused(429, "POST", f"{sequence}/analyses")
    service.operator.patch(f"/v1/labs/{lab.id}", json={"requests_per_s": 0.01})
    replies = [lab.send("GET", sequence) for _ in range(3)]
    assert replies[-1].status_code == 429 and int(replies[-1].headers["Retry-After"]) > 10
    assert lab.id in [item["id"] for item in service.operator.items("/v1/labs")]


def test_a_lab_with_a_long_queue_delays_another_by_one_job():
    with Service("--workers", 0) as service:
        busy, other, test = service.lab(), service.lab(), synthetic.make()
        service.sql("INSERT INTO jobs (lab_id, kind, payload, priority, group_id, run_at) SELECT "
                    f"'{busy.id}', 'conclude', '{{}}', 99, gen_random_uuid(), now() "
                    "FROM generate_series(1, 10000)")
        analysis = other.post(f"{test.upload(other)}/analyses")["id"]
        service.stop()
        service.command += ["--workers", "1"]
        service.start()
        other.finish(f"/v1/analyses/{analysis}")
        service.stop()  # a job is logged only after its commit
        turns = "".join("o" if other.id in line else "b" for line in service.log.read_text()
                        .splitlines() if '"job done"' in line)
        assert "bb" not in turns.rstrip("b") and turns.count("o") >= 4


def test_slow_and_idle_clients_starve_nobody():
    with Service("--connections", 20, "--client-timeout-s", 1) as service:
        lab = service.lab()
        idlers = [socket.create_connection(("127.0.0.1", service.port)) for _ in range(60)]
        assert Client(service, lab.token).items("/v1/specimens") == []
        with socket.create_connection(("127.0.0.1", service.port)) as slow:
            with pytest.raises(OSError):
                for byte in b"GET /healthz HTTP/1.1\r\nX: " + b"y" * 600:
                    slow.send(bytes([byte]))
                    time.sleep(0.1)
        for idler in idlers:
            idler.close()


def test_tls(tmp_path):
    certificate, key = make_certificate(tmp_path)
    service = Service("--tls-cert", certificate, "--tls-key", key, scheme="https")
    service.operator.http.verify = str(certificate)
    with service:
        assert service.operator.items("/v1/labs") == []
        with pytest.raises(requests.ConnectionError):
            service.operator.http.get(f"http://127.0.0.1:{service.port}/healthz")
