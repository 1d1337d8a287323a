"""Uploads and whole analyses at 5 MP, with one worker and with two; the quickest of three runs."""

import synthetic
from measures import cpu_s, peak_mb, timed
from service import Service

SETTINGS = {"dic": {"subset_px": 39, "step_px": 10}}


def run(test, workers):
    """The analysis's seconds, and a line on the rest."""
    megabytes = sum(len(test.image(frame)) for frame in test.frames) / 1e6
    with Service("--workers", workers) as service:
        lab = service.lab()
        upload_s, sequence = timed(lambda: test.upload(lab))
        seconds, _ = timed(lambda: synthetic.analyse(lab, sequence, **SETTINGS))
        return seconds, (f"{cpu_s(service, 'worker') / seconds:.2f} cores busy, "
                         f"worker {peak_mb(service, 'worker'):.0f} MB, "
                         f"upload {megabytes / upload_s:.0f} MB/s")


for cycles, frames in ((1, 121), (12, 5)):
    test = synthetic.make(width_px=2448, height_px=2048, cycles=cycles, frames_per_cycle=frames)
    best = [min(runs) for runs in zip(*((run(test, 1), run(test, 2)) for _ in range(3)))]
    for workers, (seconds, rest) in enumerate(best, 1):
        print(f"{cycles} x {frames} frames, {workers} workers: "
              f"{1000 * seconds / len(test.frames):.0f} ms a frame, {rest}")
    print(f"  two workers are {best[0][0] / best[1][0]:.2f} times one")
