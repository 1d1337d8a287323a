"""Exact fields of a centre crack in an unbounded plate, as tables that another program exported."""

import numpy as np
import synthetic

E_MPA, POISSON, YIELD_MPA, HALF_MM = 70000.0, 0.3, 400.0, 20.0
MATERIAL = {"E_MPa": E_MPA, "poisson_ratio": POISSON, "yield_MPa": YIELD_MPA}
HINT = {"origin_mm": [HALF_MM - 5, 0], "tip_mm": [HALF_MM - 0.3, 0], "origin_length_mm": 15}


def grid(reach_mm=6.0, points=91):
    side = np.linspace(-reach_mm, reach_mm, points) + 0.031
    return (HALF_MM + side[None, :] + 1j * side[:, None]).ravel()


def displacement(z, K_I, K_II=0.0, plane_strain=False):
    """u + iv by Muskhelishvili's potentials, under remote tension and shear; T is -tension."""
    mu = E_MPA / (2 + 2 * POISSON)
    kappa = 3 - 4 * POISSON if plane_strain else (3 - POISSON) / (1 + POISSON)
    tension, shear = np.array([K_I, K_II]) / np.sqrt(np.pi * HALF_MM / 1000)
    load, root = (tension - 1j * shear) / 2, np.sqrt(z - HALF_MM) * np.sqrt(z + HALF_MM)
    uniform = load - tension / 4
    phi, slope = load * root - uniform * z, load * z / root - uniform
    omega = load * np.conj(root) + uniform * np.conj(z)
    return (kappa * phi - omega - (z - np.conj(z)) * np.conj(slope)) / (2 * mu)


def table(z, moved):
    rows = (f"{p.real:.6f},{p.imag:.6f},{m.real:.9e},{m.imag:.9e}\n" for p, m in zip(z, moved))
    return ("x_mm,y_mm,u_mm,v_mm\n" + "".join(rows)).encode()


def upload(lab, fields, z=None, crack=HINT, loading=None, **specimen):
    """`fields` holds (displacements, the frame's values)."""
    z = grid() if z is None else z
    specimen = lab.specimen(**{"material": MATERIAL, **specimen})
    sequence = lab.sequence(specimen, crack=crack, loading=loading)
    for number, (moved, values) in enumerate(fields):
        lab.put(f"{sequence}/frames/{number}.csv", data=table(z, moved), params=values)
    return sequence


def measure(lab, moved, z=None, settings=None, **options):
    """The cycle that goes from rest to a field."""
    fields = [(0 * moved, {"cycle": 1, "load_N": 0}), (moved, {"cycle": 1, "load_N": 1000})]
    analysis = synthetic.analyse(lab, upload(lab, fields, z, **options), **settings or {})
    return lab.items(f"{analysis}/cycles")[0]
