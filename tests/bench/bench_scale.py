"""Time and memory at a usual test's size and at ten times that; long tables; simulation."""

import os

import numpy as np
import synthetic
import tables
from measures import peak_mb, timed
from service import Service

USUAL_FRAMES = int(os.environ.get("BENCH_FRAMES", 2000))


def long_test(service, count):
    """One pair of images, made unique by a trailing tag so that no field comes from the cache."""
    test, lab = synthetic.make(width_px=512, height_px=512), service.lab()
    sequence = test.create(lab)

    def upload():
        for n in range(count):
            frame = test.frames[n % 2]
            lab.put(f"{sequence}/frames/{n}.tif", data=test.image(frame) + b"%d" % n,
                    params={"cycle": n // 2, "load_N": frame["load_N"]})

    upload_s, _ = timed(upload)
    analysis = "/v1/analyses/" + lab.post(f"{sequence}/analyses")["id"]

    def finish():
        while lab.get(analysis, params={"wait_s": 30})["status"] in ("queued", "running"):
            pass
        lab.finish(analysis)

    analysis_s, _ = timed(finish)
    path, page_s = f"{analysis}/cycles", []
    while path:
        seconds, page = timed(lambda: lab.get(path))
        path, page_s = page["next"], [*page_s, seconds]
    print(f"{count} frames in {count // 2} cycles: upload {1000 * upload_s / count:.1f} ms and "
          f"analysis {1000 * analysis_s / count:.1f} ms a frame; worker "
          f"{peak_mb(service, 'worker'):.0f} MB, server {peak_mb(service, 'http'):.0f} MB; first "
          f"page of cycles {1000 * page_s[0]:.0f} ms, last {1000 * page_s[-1]:.0f} ms", flush=True)


def long_table(lab):
    cycles, lengths = tables.history()
    fine = np.linspace(lengths[0], lengths[-1], 100000)
    table = tables.text(np.interp(fine, lengths, cycles), fine)
    seconds, (specimen, analysis) = timed(lambda: tables.analyse(lab, table))
    reading_s, _ = timed(lambda: lab.send("GET", f"{analysis}/growth").content)
    print(f"100,000 lengths: uploaded and reduced in {seconds:.2f} s, read in {reading_s:.2f} s")
    lab.patch(specimen, json={"material": {"E_MPa": 73000, "poisson_ratio": 0.33},
                              "geometry": {"height_mm": 500}})
    order = {"max_N": 20000, "min_N": 2000, "from_mm": 9, "to_mm": 49, "steps": 20,
             "paris": {"C_mm": 1e-7, "m": 3}}
    made = lab.post(f"{specimen}/simulations", json=order)
    seconds, _ = timed(lambda: lab.finish(f"/v1/simulations/{made['id']}"))
    print(f"simulation: {1000 * seconds / 20:.0f} ms a step", flush=True)


with Service() as service:
    long_table(service.lab())
for frames in (USUAL_FRAMES, 10 * USUAL_FRAMES):
    with Service() as service:
        long_test(service, frames)
