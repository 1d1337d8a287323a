"""Fracture mechanics from a fatigue test's camera images.

    results = kfield.analyse(["unloaded.tif", "loaded.tif"], E_MPa=73000, poisson_ratio=0.33,
                             mm_per_px=0.01)
    results.cycles[0].delta_K_I

`analyse`, `correlate`, `fit` and `calibrate` run in this process. `Client` uses a service.
"""

import importlib.metadata

from .calibration import calibrate, import_calibration
from .client import Client
from .errors import BadInput, Error, InputWarning, LibraryUnavailable, ServiceError
from .field import Field
from .local import analyse, correlate, fit
from .probes import Probe, ProbeValue
from .records import Record, Table
from .results import (Cycle, Cycles, Frame, Frames, FrameTip, Gauge, Growth, GrowthPoint, ParisLaw,
                      Results, Tip)

__all__ = [
    "BadInput", "Client", "Cycle", "Cycles", "Error", "Field", "Frame", "Frames", "FrameTip",
    "Gauge", "Growth", "GrowthPoint", "InputWarning", "LibraryUnavailable", "ParisLaw", "Probe",
    "ProbeValue", "Record", "Results", "ServiceError", "Table", "Tip", "analyse", "calibrate",
    "correlate", "fit", "import_calibration",
]

try:
    __version__ = importlib.metadata.version("kfield")
except importlib.metadata.PackageNotFoundError:  # imported from a checkout
    __version__ = "unknown"
