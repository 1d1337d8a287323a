import json
import shutil
import subprocess
import sys

import pytest
import synthetic
from pytest import approx
from service import Service, wait_for

TEST = dict(cycles=4)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "camera").mkdir()
    return tmp_path / "camera"


def start(lab, source, *options):
    """As an acquisition PC would: the file that the server gives, with no other packages."""
    script, setup = source.parent / "kfield_upload.py", source.parent / "setup.json"
    script.write_bytes(lab.get("/kfield_upload.py"))
    test = synthetic.make(**TEST)
    setup.write_text(json.dumps({"specimen": test.specimen, "sequence": test.sequence}), "utf-16")
    command = [sys.executable, "-IS", script, source, "--setup", setup, "--url", lab.service.url,
               "--token", lab.token, *options]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def finish(process, status=0):
    output, messages = process.communicate(timeout=120)
    assert process.returncode == status, messages
    return output, messages


def stored(lab):
    return [frame for specimen in lab.items("/v1/specimens")
            for sequence in lab.items(f"/v1/specimens/{specimen['id']}/sequences")
            for frame in lab.items(f"/v1/sequences/{sequence['id']}/frames")]


def printed_K(output):
    return [float(line.split()[2]) for line in output.splitlines() if line.split()[0].isdigit()]


def test_one_command_takes_a_folder_to_results_and_a_second_resumes(lab, folder):
    test = synthetic.make(**TEST)
    shutil.copytree(test.folder, folder, dirs_exist_ok=True)
    before = sorted(folder.iterdir())
    output, _ = finish(start(lab, folder, "--log", folder / "log.csv"))
    assert printed_K(output) == approx([c["delta_K_I"] for c in test.cycles], rel=0.01)
    reused = folder / test.frames[0]["name"]
    reused.write_bytes(test.image(test.frames[2]))
    for _ in range(2):
        finish(start(lab, folder, "--log", folder / "log.csv", "--no-analysis"))
    frames = {frame["name"]: frame for frame in stored(lab)}
    assert len(frames) == 9 and sorted(folder.iterdir()) == before
    assert frames[f"{reused.stem}-2.tif"]["load_N"] == frames[reused.name]["load_N"]


def test_values_from_names_one_cycle_in_n_and_a_bad_file(lab, folder):
    test = synthetic.make(**TEST)
    for n, frame in enumerate(test.frames):
        name = f"c{10 * (n // 2)}_{frame['load_N'] / 1000:.3f}kN.tif"
        (folder / name).write_bytes(test.image(frame))
    (folder / "c40_1kN.tif").write_bytes(test.image(test.frames[0])[:999])
    output, messages = finish(
        start(lab, folder, "--pattern", "c{cycle}_{load_kN}kN", "--every", "20"), status=1)
    assert "c40_1kN.tif was not stored" in messages
    assert [frame["cycle"] for frame in stored(lab)] == [0, 0, 20, 20]
    assert stored(lab)[1]["load_N"] == approx(test.frames[1]["load_N"], abs=1)
    assert printed_K(output) == approx([c["delta_K_I"] for c in test.cycles[::2]], rel=0.01)


def test_a_watch_waits_for_whole_files_and_outlives_both_sides(folder):
    test = synthetic.make(**TEST)
    rows = (test.folder / "log.csv").read_text().splitlines(keepends=True)
    options = ("--watch", "--log", folder / "log.csv", "--settle-s", "0.1")

    def shoot(first, last):
        (folder / "log.csv").write_text("".join(rows[: last + 1]))
        for frame in test.frames[first:last]:
            (folder / frame["name"]).write_bytes(test.image(frame))

    with Service() as service:
        lab = service.lab("upload")
        uploader = start(lab, folder, *options)
        shoot(0, 3)
        (folder / test.frames[2]["name"]).write_bytes(test.image(test.frames[2])[:5000])
        wait_for(lambda: len(stored(lab)) >= 2)
        service.stop()
        shoot(2, 6)
        service.start()
        wait_for(lambda: len(stored(lab)) == 6)
        uploader.kill()
        uploader.communicate()
        shoot(6, 8)
        output, _ = finish(start(lab, folder, *options, "--idle-exit-s", "1"))
        assert len(stored(lab)) == 8
    assert printed_K(output) == approx([c["delta_K_I"] for c in test.cycles], rel=0.01)


def test_a_video(lab, folder):
    test, video = synthetic.make(**TEST), folder.parent / "test.mkv"
    subprocess.run(["ffmpeg", "-v", "error", "-framerate", "20", "-i", test.folder / "img_%05d.tif",
                    "-frames:v", "2", "-c:v", "ffv1", video], check=True)
    output, _ = finish(start(lab, video))
    assert [frame["time_s"] for frame in stored(lab)] == [0, 0.05]
    assert printed_K(output) == approx([test.cycles[0]["delta_K_I"]], rel=0.01)
