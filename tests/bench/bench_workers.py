"""Uploads and whole analyses at 5 MP, with one worker and with two."""

import synthetic
from measures import peak_mb, timed
from service import Service

SETTINGS = {"dic": {"subset_px": 39, "step_px": 10}}

for cycles, frames in ((1, 121), (12, 5)):
    test = synthetic.make(width_px=2448, height_px=2048, cycles=cycles, frames_per_cycle=frames)
    megabytes = sum(len(test.image(frame)) for frame in test.frames) / 1e6
    seconds = {}
    for workers in (1, 2):
        with Service("--workers", workers) as service:
            lab = service.lab()
            upload_s, sequence = timed(lambda: test.upload(lab))
            seconds[workers], _ = timed(lambda: synthetic.analyse(lab, sequence, **SETTINGS))
            print(f"{cycles} x {frames} frames, {workers} workers: "
                  f"{1000 * seconds[workers] / len(test.frames):.0f} ms a frame, "
                  f"worker {peak_mb(service, 'worker'):.0f} MB, "
                  f"upload {megabytes / upload_s:.0f} MB/s")
    print(f"  two workers are {seconds[1] / seconds[2]:.2f} times one")
