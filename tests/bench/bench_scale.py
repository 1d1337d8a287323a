"""Time and memory at a usual test's size and at ten times that; long tables; simulation."""

import os

import numpy as np
import synthetic
import tables
from browser import Browser
from measures import peak_mb, timed
from service import Service

USUAL_FRAMES, FRAMES_PER_CYCLE = int(os.environ.get("BENCH_FRAMES", 2000)), 50


def long_test(service, count, live):
    """One cycle's images, made unique by a trailing tag so that no field comes from the cache.

    The live test has no cycle numbers, which is the harder case.
    """
    test = synthetic.make(width_px=512, height_px=512, frames_per_cycle=FRAMES_PER_CYCLE)
    lab = service.lab()
    sequence = test.create(lab)

    def upload():
        for n in range(count):
            frame = test.frames[n % FRAMES_PER_CYCLE]
            lab.put(f"{sequence}/frames/{n}.tif", data=test.image(frame) + b"%d" % n,
                    params={"cycle": None if live else n // FRAMES_PER_CYCLE,
                            "load_N": frame["load_N"]})

    def start():
        return "/v1/analyses/" + lab.post(f"{sequence}/analyses", json={"live": live})["id"]

    analysis = start() if live else None
    upload_s, _ = timed(upload)
    lab.post(f"{sequence}/close")
    analysis = analysis or start()

    def finish():
        while lab.get(analysis, params={"wait_s": 30})["status"] in ("queued", "running"):
            pass
        lab.finish(analysis)

    analysis_s, _ = timed(finish)
    print(f"{count} frames: upload {1000 * upload_s / count:.1f} ms and "
          f"{'the rest of the live analysis' if live else 'analysis'} "
          f"{1000 * analysis_s / count:.1f} ms a frame; "
          f"worker {peak_mb(service, 'worker'):.0f} MB, server {peak_mb(service, 'http'):.0f} MB",
          flush=True)


def many_cycles(lab):
    """One measured cycle, copied in the database."""
    analysis = synthetic.analyse(lab, synthetic.make().upload(lab))
    lab.service.copy_first_row("analysis_cycles", 9999, {"cycle": "cycle + n"})
    path, page_s = f"{analysis}/cycles?view=summary&limit=1000", []
    while path:
        seconds, page = timed(lambda: lab.get(path))
        path, page_s = page["next"], [*page_s, seconds]
    print(f"10,000 cycles in summary: {sum(page_s):.2f} s; first page {1000 * page_s[0]:.0f} ms, "
          f"last {1000 * page_s[-1]:.0f} ms", flush=True)
    full_s = min(timed(lambda: lab.send("GET", f"{analysis}/cycles"))[0] for _ in range(5))
    print(f"  a page of 200 in full: {1000 * full_s:.0f} ms", flush=True)
    browser = Browser(lab.service.url, lab.service.folder)
    try:
        browser.open(f"/?token={lab.token}")
        browser.find("tbody")
        page = analysis.removeprefix("/v1")
        seconds, _ = timed(lambda: browser.open(page) or browser.find(".u-over"))
        print(f"  and the dashboard draws them in {seconds:.2f} s", flush=True)
    finally:
        browser.driver.quit()


def long_table(lab):
    cycles, lengths = tables.history()
    fine = np.linspace(lengths[0], lengths[-1], 100000)
    table = tables.text(np.interp(fine, lengths, cycles), fine)
    seconds, (specimen, analysis) = timed(lambda: tables.analyse(lab, table))
    sequence = "/v1/sequences/" + lab.get(analysis)["sequence_id"]
    reducing_s, _ = timed(lambda: synthetic.analyse(lab, sequence))
    print(f"100,000 lengths: reduced in {reducing_s:.2f} s; {seconds:.2f} s with the upload")
    lab.patch(specimen, json={"material": {"E_MPa": 73000, "poisson_ratio": 0.33},
                              "geometry": {"height_mm": 500}})
    order = {"max_N": 20000, "min_N": 2000, "from_mm": 9, "to_mm": 49, "steps": 20,
             "paris": {"C_mm": 1e-7, "m": 3}}
    made = lab.post(f"{specimen}/simulations", json=order)
    seconds, _ = timed(lambda: lab.finish(f"/v1/simulations/{made['id']}"))
    print(f"simulation: {1000 * seconds / 20:.0f} ms a step", flush=True)


with Service() as service:
    many_cycles(service.lab())
    long_table(service.lab())
for live in (False, True):
    for frames in (USUAL_FRAMES, 10 * USUAL_FRAMES):
        with Service() as service:
            long_test(service, frames, live)
