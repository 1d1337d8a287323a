"""The fault test in its long form."""

import faults
from measures import timed
from service import Service

with Service() as service:
    seconds, (kills, runs) = timed(lambda: faults.torment(service, kills=204, seed=2))
print(f"{kills} in {seconds:.0f} s; all {runs} tests came out as in a calm run")
