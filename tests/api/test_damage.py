"""A stored file that loses its bytes is never passed on, is reported, and can be repaired."""

import hashlib
import io
import os
import re
from pathlib import Path

import numpy as np
import pytest
import synthetic
from PIL import Image
from pytest import approx
from service import Service, wait_for
from test_analyses import measured, outcome, start


@pytest.fixture(scope="module")
def service():
    with Service("--workers", 1) as own:
        yield own


def stored(lab, data):
    sha256 = hashlib.sha256(data).hexdigest()
    return lab.service.data / "blobs" / lab.id / sha256[:2] / sha256


def spoil(path):
    """Changes one bit, and leaves the size and the modification time."""
    before, data = path.stat(), bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def told(lab):
    return [(e["type"], e["data"].get("name")) for e in lab.items("/v1/events", types="file.*")]


def damaged_files(service):
    return int(re.search(rb"\nkfield_damaged_files (\d+)", service.operator.get("/metrics"))[1])


@pytest.mark.parametrize("harm", [spoil, Path.unlink])
def test_a_damaged_frame_gives_no_k_and_any_upload_of_it_repairs_it(service, lab, harm):
    test = synthetic.make(width_px=360, height_px=300, growth_mm=0.4)
    sequence, peak = test.upload(lab), test.frames[1]
    harm(path := stored(lab, test.image(peak)))
    analysis = synthetic.analyse(lab, sequence)
    (cycle,), frames, _ = outcome(lab, analysis)
    assert cycle["delta_K_I"] is None and frames[1]["K_I"] is None
    assert "file_damaged" in frames[1]["flags"] and path.name in frames[1]["error"]
    assert [f["damaged"] for f in lab.items(f"{sequence}/frames")] == [False, True]
    assert path.name in lab.refused(422, "GET", f"{sequence}/frames/{peak['name']}/preview")
    assert told(lab) == [("file.damaged", peak["name"])] and damaged_files(service) == 1
    assert re.search(f'a stored file is damaged.*{lab.id}.*{path.name}', service.log.read_text())
    assert not lab.get(analysis)["stale"]

    lab.put(f"{lab.sequence()}/frames/another name", data=test.image(peak))
    assert lab.get(f"{sequence}/frames/{peak['name']}") == test.image(peak)
    assert told(lab)[1:] == [("file.repaired", peak["name"])] and damaged_files(service) == 0
    assert lab.get(analysis)["stale"]
    (cycle,) = measured(lab, synthetic.analyse(lab, sequence))
    assert cycle["delta_K_I"] == approx(test.cycles[0]["delta_K_I"], rel=0.02)


def test_a_live_analysis_takes_in_a_repaired_frame(lab):
    test = synthetic.make(width_px=360, height_px=300, cycles=2, growth_mm=0.4)
    sequence, frame = test.upload(lab), test.frames[1]
    spoil(stored(lab, test.image(frame)))
    live = start(lab, sequence, live=True, cycle_timeout_s=0.05)
    wait_for(lambda: "file_damaged" in lab.items(f"{live}/frames")[1]["flags"])
    test.put(lab, sequence, [frame])
    lab.post(f"{sequence}/close")
    assert not lab.finish(live)["stale"] and len(measured(lab, live)) == 2
    assert outcome(lab, live) == outcome(lab, synthetic.analyse(lab, sequence))


@pytest.mark.parametrize("place, data", [
    ("frames/a", b"P5 64 64 255\n" + bytes(4096)), ("mask", b"P5 64 64 255\n" + bytes(4096)),
    ("logs/a", b"file,cycle\na,1\n"), ("machine-records/a", b"time_s,load_N\n0,1\n1,2\n"),
    ("crack-lengths", b"cycle,a_mm\n0,1\n1,2\n")], ids=lambda value: str(value)[:8])
def test_no_download_passes_damage_on(lab, place, data):
    sequence = lab.sequence()
    lab.put(f"{sequence}/{place}", data=data)
    download = f"{sequence}/{place}" + "/file" * (place == "crack-lengths")
    assert lab.get(download) == data
    spoil(path := stored(lab, data))
    assert path.name in lab.refused(500, "GET", download)
    lab.put(f"{sequence}/{place}", data=data)
    assert lab.get(download) == data
    name = place.split("/")[-1]
    assert told(lab) == [("file.damaged", name), ("file.repaired", name)]


def test_a_rig_may_still_add_to_a_damaged_log(lab):
    sequence, log, rig = lab.sequence(), b"file,cycle\na,1\n", lab.with_role("upload")
    rig.put(f"{sequence}/logs/a", data=log)
    spoil(stored(lab, log))
    rig.refused(403, "PUT", f"{sequence}/logs/a", data=b"file,cycle\na,7\nb,2\n")
    rig.put(f"{sequence}/logs/a", data=log + b"b,2\n")
    assert lab.get(f"{sequence}/logs/a") == log + b"b,2\n"
    assert damaged_files(lab.service) == 0  # nothing needs the damaged one now


def test_damage_in_the_cache_costs_only_time(service, lab):
    test = synthetic.make(width_px=360, height_px=300, growth_mm=0.4)
    sequence, name = test.upload(lab), test.frames[1]["name"]
    paths = [f"{sequence}/frames/{name}/preview",
             f"{synthetic.analyse(lab, sequence)}/frames/{name}/field?format=npy"]
    before = [lab.get(path) for path in paths]
    for entry in (service.data / "cache" / lab.id).iterdir():
        spoil(entry)
    assert [lab.get(path) for path in paths] == before


def test_a_file_of_many_pages_is_not_read_whole_for_each(service, lab):
    noise = np.random.default_rng(1).integers(0, 256, (400, 256, 256), "u1")
    first, *rest = map(Image.fromarray, noise)
    first.save(tiff := io.BytesIO(), "TIFF", save_all=True, append_images=rest)
    lab.put(f"{(sequence := lab.sequence())}/frames/a", data=tiff.getvalue())
    (worker,) = service.parts()["worker"]

    def bytes_read():
        return int(Path(f"/proc/{worker}/io").read_text().split()[1])

    before = bytes_read()
    for page in range(1, 21):
        lab.get(f"{sequence}/frames/a~{page}/preview")
    assert 1 <= (bytes_read() - before) / noise.size < 10
    spoil(stored(lab, tiff.getvalue()))
    lab.refused(422, "GET", f"{sequence}/frames/a~21/preview")
    lab.put(f"{sequence}/frames/a", data=tiff.getvalue())


@pytest.mark.slow
def test_backup_restore_and_check_go_on_past_a_damaged_file(service, tmp_path):
    labs = [service.lab() for _ in range(3)]
    table, old, new = b"cycle,a_mm\n0,1\n1,2\n", tmp_path / "old", tmp_path / "new"
    for lab in labs:
        lab.put(f"{lab.sequence()}/crack-lengths", data=table)
    service.run("backup", old).check_returncode()
    spoil(path := stored(labs[1], table))
    for run in (service.run("backup", new), service.run("check")):
        assert run.returncode == 1 and run.stdout.count("FAULT") == 1
        assert f'{path.name} of lab {labs[1].id} is damaged: "crack-lengths"' in run.stdout
    copies = [new / "blobs" / lab.id / path.name for lab in labs]
    assert [copy.exists() for copy in copies] == [True, False, True]
    assert service.run("check", "--repair-from", new).returncode == 1
    service.run("check", "--repair-from", old).check_returncode()
    assert path.read_bytes() == table and damaged_files(service) == 0

    spoil(copies[0])
    restored = Service(folder=tmp_path)
    run = restored.run("restore", new)
    assert run.returncode == 1 and str(copies[0]) in run.stdout and "Restored" in run.stdout
    assert restored.run("check").stdout.count("is missing") == 2
    service.run("backup", "--verify", new).check_returncode()
    assert [copy.read_bytes() for copy in copies] == [table] * 3


def test_a_download_honours_range(lab):
    image = b"P5 64 64 255\n" + bytes(range(256)) * 16
    lab.put(path := f"{lab.sequence()}/frames/a", data=image)
    tag = lab.send("GET", path).headers["ETag"]
    for wanted, first, end in [("0-0", 0, 1), ("100-199", 100, 200), ("4000-", 4000, 4109),
                               ("-9", 4100, 4109), ("-9999", 0, 4109), ("7-" + "9" * 30, 7, 4109)]:
        reply = lab.send("GET", path, headers={"Range": f"bytes={wanted}", "If-Range": tag})
        assert (reply.status_code, reply.content) == (206, image[first:end])
        assert reply.headers["Content-Range"] == f"bytes {first}-{end - 1}/4109"
    for headers in ({"Range": "bytes=9-1"}, {"Range": "bytes=0-1,5-6"}, {"Range": "bytes=-"},
                    {"Range": "bytes=5"}, {"Range": "bytes=0-1", "If-Range": '"another"'}):
        reply = lab.send("GET", path, headers=headers)
        assert (reply.status_code, reply.content) == (200, image)
    for wanted in ("4109-", "-0"):
        assert "4109" in lab.refused(416, "GET", path, headers={"Range": f"bytes={wanted}"})


def test_a_damaged_image_of_a_board_is_named(lab):
    board = {"type": "chessboard", "columns": 8, "rows": 6, "pitch_mm": 1}
    path = "/v1/calibrations/" + lab.post("/v1/calibrations", json={"board": board})["id"]
    lab.put(f"{path}/images/pose", data=(data := b"P5 64 64 255\n" + bytes(4096)))
    spoil(stored(lab, data))
    lab.refused(500, "GET", f"{path}/images/pose")
    lab.put(f"{path}/images/pose", data=data)
    assert told(lab) == [("file.damaged", "pose"), ("file.repaired", "pose")]
    assert lab.items("/v1/events", types="file.*")[0]["data"]["calibration_id"] in path
