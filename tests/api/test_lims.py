import base64
import csv
import hmac
import http.server
import io
import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from email.utils import formatdate

import pytest
import synthetic
from pytest import approx
from service import Client, Service, wait_for


def test_finding_editing_and_archiving(lab):
    first = lab.specimen(name="A", external_id="L-1", metadata={"heat": {"number": 7}})
    second = lab.specimen(name="B", metadata={"heat": {"number": 8}})

    def names(**query):
        return [item["name"] for item in lab.items("/v1/specimens", limit=1, **query)]

    assert names(external_id="L-1") == names(**{"metadata.heat.number": "7"}) == ["A"]
    assert names(q="b") == names(changed_since=lab.get(second)["created_at"]) == ["B"]
    lab.refused(409, "POST", "/v1/specimens", json={"name": "C", "external_id": "L-1"})
    tag = {"If-Match": lab.send("GET", first).headers["ETag"]}
    assert lab.send("GET", first, headers={"If-None-Match": tag["If-Match"]}).status_code == 304
    weak = {"If-Match": "W/" + tag["If-Match"]}
    assert "weak" in lab.refused(412, "PATCH", first, json={"name": "weak"}, headers=weak)
    lab.patch(first, json={"archived": True}, headers=tag)
    lab.refused(412, "PATCH", first, json={"name": "lost update"}, headers=tag)
    assert (names(), names(archived="true")) == (["B"], ["A"])
    sequence = synthetic.make().upload(lab, second)
    lab.post(f"{sequence}/analyses")
    assert len(lab.items(f"{second}/sequences")) == 1
    lab.delete(sequence)
    lab.delete(second)
    assert names(archived="any") == ["A"]


def test_an_idempotency_key_makes_one_specimen_even_in_a_race(service, lab):
    def post(_):
        return Client(service, lab.token).post(
            "/v1/specimens", json={"name": "once"}, headers={"Idempotency-Key": "k"})["id"]

    with ThreadPoolExecutor(6) as pool:
        assert len(set(pool.map(post, range(12)))) == len(lab.items("/v1/specimens")) == 1
    lab.refused(422, "POST", "/v1/specimens", json={"name": "b"}, headers={"Idempotency-Key": "k"})


def test_the_feed_misses_nothing_while_many_write(service, lab):
    with ThreadPoolExecutor(6) as pool:
        made = [pool.submit(Client(service, lab.token).specimen) for _ in range(60)]
        seen, cursor = [], 0
        while len(seen) < 60:
            page = lab.get(f"/v1/events?since={cursor}&wait_s=30&limit=7&types=specimen.*")
            seen, cursor = seen + page["items"], page["cursor"]
    assert sorted(f"/v1/specimens/{e['subject_id']}" for e in seen) == sorted(
        future.result() for future in made)
    with lab.send("GET", "/v1/events/stream", headers={"Last-Event-ID": str(cursor - 1)},
                  stream=True) as stream:
        events = (json.loads(line[6:]) for line in stream.iter_lines(1) if line[:5] == b"data:")
        assert next(events) == seen[-1]
        Client(service, lab.token).specimen(name="streamed")
        assert next(events)["data"]["name"] == "streamed"


def streamed(lab, **query):
    text = lab.get("/v1/events/stream", params={"wait_s": 0, **query}).decode()
    return [json.loads(line[6:]) for line in text.split("\n") if line.startswith("data: ")]


def test_streams_that_share_events_keep_to_their_own_lab_filter_and_place(service):
    """Both labs use the same event numbers, and fall on the same slots of the server's memory."""
    ids = [f"12345678-0000-4000-8000-00000000000{n}" for n in (1, 2)]
    for lab_id in ids:
        service.sql(f"INSERT INTO labs (id, name) VALUES ('{lab_id}', '{lab_id}')")
    labs = [Client(service, None, lab_id).with_role("admin") for lab_id in ids]
    for lab in labs:
        for n in range(4):
            lab.sequence(lab.specimen(name=f"{lab.id}\n{n}"))
    for lab in labs * 2:
        listed = lab.items("/v1/events")
        specimens = [event for event in listed if event["type"] == "specimen.created"]
        assert len(specimens) == 4 < len(listed)
        assert streamed(lab, since=0, types="specimen.*") == specimens
        assert streamed(lab, since=3) == listed[3:]
        assert streamed(lab, since=0) == streamed(lab, since=0) == listed
        assert streamed(lab, since=0, types="specimen.*") == specimens


def test_a_crowd_of_streams_hears_a_burst_to_its_end(service, lab):
    """Most take their events from another's read, and must still come back for the last."""
    names = [str(n) for n in range(40)]

    def hear(stream):
        with stream:
            events = (json.loads(line[6:]) for line in stream.iter_lines(1) if line[:5] == b"data:")
            return [next(events)["data"]["name"] for _ in names]

    streams = [Client(service, lab.token).send("GET", "/v1/events/stream?wait_s=14", stream=True)
               for _ in range(20)]
    for name in names:
        lab.specimen(name=name)
    assert [hear(stream) for stream in streams] == [names] * len(streams)


@pytest.fixture
def receiver():
    """Answers with each of `statuses` in turn, and then with 204."""
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            server.posts.append((self.path, self.headers, body))
            self.send_response(server.statuses.pop(0) if server.statuses else 204)
            self.send_header("Location", "/elsewhere")
            self.send_header("Retry-After", server.retry_after)
            self.end_headers()

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.posts, server.statuses, server.retry_after = [], [], "0"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


def test_webhooks_are_signed_retried_logged_and_not_redirected(lab, receiver):
    receiver.statuses.append(307)
    url = f"http://127.0.0.1:{receiver.server_port}/hook"
    made = lab.post("/v1/webhooks", json={"url": url, "types": ["specimen.created"]})
    hook = f"/v1/webhooks/{made['id']}"
    lab.sequence()
    (delivery,) = wait_for(lambda: lab.items(f"{hook}/deliveries", status="delivered"))
    assert [attempt["http_status"] for attempt in delivery["attempts"]] == [307, 204]
    for path, headers, body in receiver.posts:
        signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
        digest = hmac.digest(base64.b64decode(made["secret"][6:]), signed, "sha256")
        assert headers["webhook-signature"] == "v1," + base64.b64encode(digest).decode()
        assert (path, json.loads(body)["type"]) == ("/hook", "specimen.created")
    lab.post(f"{hook}/ping")
    wait_for(lambda: b"webhook.ping" in receiver.posts[-1][2])
    assert "secret" not in lab.items("/v1/webhooks")[0] and "queued" in lab.post(f"{hook}/retry")
    lab.delete(hook)


def specimen_hook(lab, receiver):
    order = {"url": f"http://127.0.0.1:{receiver.server_port}/", "types": ["specimen.*"]}
    return "/v1/webhooks/" + lab.post("/v1/webhooks", json=order)["id"]


def test_a_target_that_is_gone_pauses_its_webhook_and_misses_nothing(lab, receiver):
    receiver.statuses.append(410)
    hook = specimen_hook(lab, receiver)
    lab.specimen(name="refused")
    wait_for(lambda: not lab.get(hook)["active"])
    lab.specimen(name="during the pause")
    assert len(lab.items(f"{hook}/deliveries", status="pending")) == 2
    assert len(receiver.posts) == len(lab.items("/v1/events", types="webhook.updated")) == 1
    lab.patch(hook, json={"active": True})
    wait_for(lambda: len(lab.items(f"{hook}/deliveries", status="delivered")) == 2)
    assert {json.loads(body)["data"]["name"] for *_, body in receiver.posts[1:]} == {
        "refused", "during the pause"}


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_holds_back_a_webhook_until_an_admin_retries(service, lab, receiver, as_date):
    receiver.statuses.append(429)
    receiver.retry_after = formatdate(time.time() + 3600, usegmt=True) if as_date else "3600"
    hook = specimen_hook(lab, receiver)
    lab.specimen()
    (delivery,) = wait_for(lambda: [d for d in lab.items(f"{hook}/deliveries") if d["attempts"]])
    due = datetime.fromisoformat(delivery["next_attempt_at"]).timestamp()
    idle = service.sql("SELECT extract(epoch FROM idle_from) FROM webhooks "
                       f"WHERE lab_id = '{lab.id}'")
    assert [due, float(idle)] == approx([time.time() + 3600] * 2, abs=120)
    lab.post(f"{hook}/retry")
    wait_for(lambda: lab.items(f"{hook}/deliveries", status="delivered"))


def test_a_webhook_for_an_event_that_never_comes_is_refused(service, lab, receiver):
    hook = specimen_hook(lab, receiver)
    for wrong, hint in [("analysis.finished", "analysis.done"), ("alarms.*", "alarm,"),
                        ("frame", "frame.*"), ("*", "specimen")]:
        order = {"url": lab.get(hook)["url"], "types": ["cycle.done", wrong]}
        for method, path in ("POST", "/v1/webhooks"), ("PATCH", hook):
            detail = lab.refused(422, method, path, json=order)
            assert "types[1]" in detail and hint in detail
    service.sql(f"UPDATE webhooks SET types = '{{old.type}}' WHERE lab_id = '{lab.id}'")
    assert lab.patch(hook, json={"active": False})["types"] == ["old.type"]


def test_a_private_target_needs_the_operator(receiver):
    with Service("--workers", 0) as strict:
        lab, port = strict.lab(), receiver.server_port
        order = {"url": f"http://127.0.0.1:{port}/"}
        assert "--webhook-allow" in lab.refused(422, "POST", "/v1/webhooks", json=order)
        made = lab.send("POST", "/v1/webhooks", json={"url": f"http://localhost:{port}/"})
        if made.ok:
            deliveries = f"/v1/webhooks/{made.json()['id']}/deliveries"
            lab.specimen()
            wait_for(lambda: any(d["attempts"] for d in lab.items(deliveries)))
        assert receiver.posts == []


@pytest.mark.parametrize("origin, allowed", [("https://lims.example", True),
                                             ("https://lims.example.org", False)])
def test_cors(lab, origin, allowed):
    for method in ("GET", "OPTIONS"):
        reply = lab.send(method, "/v1/specimens", headers={"Origin": origin})
        assert reply.headers.get("Access-Control-Allow-Origin") == (origin if allowed else None)


def test_users_text_stays_text(lab):
    name = '=HYPERLINK("x");<script>\'--'
    specimen = lab.specimen(name=name, metadata={"<b>": "@SUM(A1)"})
    (row,) = csv.DictReader(io.StringIO(lab.get("/v1/specimens?format=csv").decode("utf-8-sig")))
    assert row["name"] == "'" + name and "@SUM(A1)" not in row.values()
    report = lab.get(f"{specimen}/report").decode()
    assert "<script>" not in report and "&#60;script&#62;" in report and "&#60;b&#62;" in report
    disposition = lab.send("GET", f"{specimen}/archive").headers["Content-Disposition"]
    assert disposition.count('"') == 2


def test_the_report_holds_the_results_and_needs_nothing_else(lab):
    test = synthetic.make(cycles=6, growth_mm=3, width_px=900, height_px=600)
    sequence = test.upload(lab)
    analysis = synthetic.analyse(lab, sequence)
    report = lab.get(f"{lab.specimen_of(sequence)}/report").decode()
    for got, want in zip(lab.items(f"{analysis}/cycles"), test.cycles, strict=True):
        assert f"<td>{got['delta_K_I']:.5g}</td>" in report
        assert got["delta_K_I"] == approx(want["delta_K_I"], rel=0.01)
    assert report.count("<svg") == 3 and "too_few_frames" in report and analysis[-36:] in report
    assert "src=" not in report and "href=" not in report
