"""Nothing is lost: kills, outages, a full disk, backups, and data from earlier releases."""

import os
import select
import shutil
import signal
import subprocess

import faults
import pictures
import pytest
import synthetic
from pytest import approx
from service import Client, Service, wait_for
from test_analyses import outcome


@pytest.fixture
def own():
    with Service() as service:
        yield service


def test_random_faults_lose_nothing_and_give_no_wrong_result(own):
    faults.torment(own, faults=len(faults.ROUND), seed=1)


def test_a_database_that_is_just_starting_ends_with_its_service():
    """Started as a script's `&` does it. One that lived on would keep the next from starting."""
    with Service(prefix=["sh", "-c", 'trap "" INT QUIT; exec "$@"', "sh"]) as service:
        (first,) = service.parts()["postgres"]
        os.kill(first, signal.SIGQUIT)
        while not (next_ones := set(service.parts()["postgres"]) - {first}):
            assert service.process.poll() is None
        database = os.pidfd_open(next_ones.pop())
        service.stop(signal.SIGKILL)
        ended = select.select([database], [], [], 20)[0]
        if not ended:
            signal.pidfd_send_signal(database, signal.SIGQUIT)
        os.close(database)
        assert ended


def test_an_outage_gives_503_and_the_service_reconnects(own):
    with Service("--database", own.database, "--blobs", own.data / "blobs") as second:
        lab = Client(second, own.lab().token)
        specimen = lab.specimen()
        own.stop()
        reply = lab.send("GET", specimen)
        assert reply.status_code == 503 and int(reply.headers["Retry-After"]) >= 1
        assert lab.send("GET", "/readyz").status_code == 503 and lab.get("/healthz")
        own.start()
        wait_for(lambda: lab.send("GET", specimen).ok)


def test_a_full_disk_evicts_the_cache_first_then_gives_507_and_recovers(tmp_path):
    test = synthetic.make()
    service = Service("--reserve-mb", 0)
    with service:
        lab = service.lab()
        analysis = synthetic.analyse(lab, sequence := test.upload(lab))
        field = lab.get(f"{analysis}/frames/{test.frames[1]['name']}/field")
        service.stop()
        free_mb = shutil.disk_usage(service.data).free >> 20
        room_mb = min(free_mb // 4, 1500)  # more than other tests write meanwhile
        service.command += ["--reserve-mb", str(free_mb - room_mb)]
        service.start()

        def fill(path):
            with open(path, "wb") as file:
                os.posix_fallocate(file.fileno(), 0, 2 * room_mb << 20)

        image = pictures.encode(pictures.photograph(size=(640, 512)))
        fill(service.data / "cache" / lab.id / "old")
        lab.put(f"{sequence}/frames/a.png", data=image)
        assert not (service.data / "cache" / lab.id / "old").exists()
        fill(service.data / "ballast")
        assert "full" in lab.refused(507, "PUT", f"{sequence}/frames/b.png", data=image)
        (service.data / "ballast").unlink()
        lab.put(f"{sequence}/frames/b.png", data=image)
        assert lab.get(f"{analysis}/frames/{test.frames[1]['name']}/field") == field


@pytest.mark.parametrize("flags, cause", [(("--job-time-factor", 3e-4), "time limit"),
                                          (("--worker-memory-mb", 600), "memory")])
def test_a_job_that_hangs_or_crashes_its_worker_fails_alone(flags, cause):
    huge = pictures.encode(pictures.np.zeros((12000, 10500), "u1") if cause == "memory" else
                           pictures.np.zeros((9000, 9000), "u1"), compress_level=1)
    with Service(*flags) as service:
        lab = service.lab()
        sequence = lab.sequence()
        for name in "ab":
            lab.put(f"{sequence}/frames/{name}", data=huge)
        doomed = lab.post(f"{sequence}/quality-reports", json={"first": "a", "second": "b"})
        state = lab.get(f"/v1/quality-reports/{doomed['id']}?wait_s=100")
        assert state["status"] == "failed" and cause in state["error"]
        lab.put(f"{(small := lab.sequence())}/frames/a", data=pictures.encode(
            pictures.photograph(size=(64, 64))))
        assert lab.get(f"{small}/frames/a/preview")[:2] == b"\xff\xd8"


def test_backup_while_serving_restore_and_check(own, tmp_path):
    lab, test = own.lab(), synthetic.make(cycles=4)
    analysis = synthetic.analyse(lab, sequence := test.upload(lab))
    assert "8 are new" in own.run("backup", tmp_path / "b [1]").stdout
    lab.put(f"{sequence}/crack-lengths", data="cycle,a_mm\n0,1\n1,2\n")
    assert "1 are new" in own.run("backup", tmp_path / "b [1]").stdout
    assert "in use" in own.run("restore", tmp_path / "b [1]").stderr
    restored = Service()
    assert (done := restored.run("restore", tmp_path / "b [1]")).returncode == 0, done.stderr
    assert "No faults" in restored.run("check").stdout
    with restored:
        copy = Client(restored, lab.token)
        assert outcome(copy, analysis) == outcome(lab, analysis)
        field = f"{analysis}/frames/{test.frames[3]['name']}/field"
        assert copy.get(field) == lab.get(field)
        restored.lab().refused(404, "GET", analysis)
        first, second, *_ = (restored.data / "blobs").glob("*/*/*")
        first.write_bytes(b"rot")
        second.unlink()
        restored.sql("UPDATE sequences SET frame_count = 1")
        report = restored.run("check")
        assert report.returncode == 1
        assert all(word in report.stdout for word in ("damaged", "missing", "miscounts"))


def test_collecting_beside_uploads_takes_only_what_is_unused(own):
    lab, test = own.lab(), synthetic.make(cycles=4)
    command = f"for i in $(seq 25); do {synthetic.KFIELD} check --collect --data $0 || exit; done"
    collector = subprocess.Popen(["sh", "-c", command, own.data], stdout=subprocess.DEVNULL)
    while collector.poll() is None:
        sequence = test.upload(lab)
        for frame in test.frames:
            assert lab.get(f"{sequence}/frames/{frame['name']}") == test.image(frame)
        lab.delete(sequence)
    assert collector.returncode == 0
    test.put(lab, test.create(lab), test.frames[:2])
    stray = own.data / "blobs" / lab.id / "00" / ("0" * 64)
    stray.parent.mkdir(exist_ok=True)
    stray.write_bytes(b"left by a crash")
    assert own.run("check", "--collect").returncode == 0
    assert len(list((own.data / "blobs").glob("*/*/*"))) == 2


def test_a_newer_database_is_refused(own):
    own.sql("INSERT INTO migrations VALUES (9999, '99.0.0')")
    own.stop()
    run = subprocess.run(own.command, env=own.environment, capture_output=True, text=True)
    assert run.returncode == 1 and "newer than this program" in run.stderr


def test_a_worker_elsewhere_hands_back_its_job_and_leaves_when_idle(tmp_path):
    test = synthetic.make(cycles=4, frames_per_cycle=9)
    with Service("--workers", 0) as service:
        lab = service.lab()
        analysis = "/v1/analyses/" + lab.post(f"{test.upload(lab)}/analyses")["id"]
        command = [synthetic.KFIELD, "worker", "--workers", "1", "--data", tmp_path, "--database",
                   service.database, "--blobs", service.data / "blobs", "--log-level", "error"]
        worker = subprocess.Popen(command)
        wait_for(lambda: lab.get(analysis)["progress"] > 0)
        worker.send_signal(signal.SIGTERM)
        assert worker.wait(30) == 0
        assert service.sql("SELECT count(owner), coalesce(sum(attempts), 0) FROM jobs") == "0|0"
        subprocess.run([*command, "--idle-exit-s", "0.5"], check=True, timeout=120)
        assert lab.get(analysis)["status"] == "done"
        assert [c["delta_K_I"] for c in lab.items(f"{analysis}/cycles")] == approx(
            [c["delta_K_I"] for c in test.cycles], rel=0.01)
        metrics = service.operator.get("/metrics").decode()
        assert 'route="/v1/sequences/{id}/frames/{name}",status="2xx"} 36' in metrics


@pytest.mark.skipif(os.geteuid() != 0, reason="every other test then runs as an ordinary user")
def test_it_serves_as_an_ordinary_user_and_makes_its_operator_token():
    service = Service(prefix=["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"])
    service.command[4] = shutil.copy(synthetic.KFIELD, service.folder)
    shutil.chown(service.folder, 65534)
    del service.environment["KFIELD_OPERATOR_TOKEN"]
    with service:
        token = service.log.read_text().split("shown only now: ")[1].split()[0]
        service.stop()
        service.start()
        assert Client(service, token).items("/v1/labs") == []
        assert service.log.read_text().count(token) == 1
