"""Each stage with each kernel set that the CPU has, and OpenCV's DIS flow on the same images."""

import os
import subprocess
import tempfile
import timeit
from pathlib import Path

import cv2
from service import KFIELD

NO_SUCH_KERNELS = 3

with tempfile.TemporaryDirectory() as folder:
    extra = ["routes"]
    for kernels in ("avx512", "avx2", "plain"):
        done = subprocess.run([Path(KFIELD).parent / "bench/stages", folder, *extra], check=False,
                              env={**os.environ, "KFIELD_KERNELS": kernels})
        if done.returncode != NO_SUCH_KERNELS:
            done.check_returncode()
            extra = []
    pair = [cv2.imread(f"{folder}/{name}.pgm", 0) for name in ("reference", "loaded")]
cv2.setNumThreads(1)
flow = cv2.DISOpticalFlow_create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
flow.setFinestScale(0)
seconds = min(timeit.repeat(lambda: flow.calc(*pair, None), number=1, repeat=3))
print(f"OpenCV DIS, medium preset at full resolution: {1000 * seconds:.0f} ms")
