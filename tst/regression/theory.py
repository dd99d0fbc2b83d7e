"""Linear theory of waves in a uniform gas with diffusion, and the same measured in a run."""

import math

import numpy as np

NAMES = ("d", "V1", "V2", "V3", "P", "B1c", "B2c", "B3c")
D, V, P, B = 0, slice(1, 4), 4, slice(5, 8)


def rates(q, k, field, gamma, pressure, nu_iso=0, nu_aniso=0, kappa_iso=0, kappa_aniso=0,
          eta_ohm=0, eta_ambipolar=0, eta_hall=0):
    """dq/dt for a small change q exp(i k.x) in NAMES, in gas of unit density at rest."""
    grad, one = 1j * k, np.eye(3)
    b = field / (np.linalg.norm(field) or 1)
    gradient = np.outer(grad, q[V])
    div = np.trace(gradient)
    stress = (nu_iso * (gradient + gradient.T - 2 / 3 * div * one)
              + nu_aniso * (3 * np.outer(b, b) - one) * (b @ gradient @ b - div / 3))
    current = np.cross(grad, q[B])
    force = np.cross(current, field)
    emf = (np.cross(field, q[V]) + eta_ohm * current + eta_hall * force
           + eta_ambipolar * np.cross(field, force))
    conducted = (kappa_iso * k @ k + kappa_aniso * (k @ b) ** 2) * (q[P] - pressure * q[D])
    return np.array([-div, *(force - grad * q[P] + grad @ stress),
                     -gamma * pressure * div - (gamma - 1) * conducted, *-np.cross(grad, emf)])


def matrix(*state, **physics):
    return np.array([rates(q, *state, **physics) for q in np.eye(8, dtype=complex)]).T


def fourier(dump, k, sound_speed=1):
    """The amplitude of exp(i k.x) in each of NAMES."""
    z, y, x = np.meshgrid(dump.x3, dump.x2, dump.x1, indexing="ij")
    weight = np.exp(-1j * (k[0] * x + k[1] * y + k[2] * z))
    fields = {"P": sound_speed ** 2 * dump["d"], **{n: dump[n] for n in NAMES if n in dump}}
    return np.array([np.mean(weight * (fields[name] - fields[name].mean())) if name in fields else 0
                     for name in NAMES])


def growth_rates(system, first, last, k):
    """The complex growth rate of the mode that is strongest in the first dump: by theory, and as
    measured. It must turn by under half a period in between."""
    values, right = np.linalg.eig(system)
    before, after = (np.linalg.solve(right, fourier(dump, k)) for dump in (first, last))
    mode = np.abs(before).argmax()
    return values[mode], np.log(after[mode] / before[mode]) / (last.time - first.time)


def wave_vector(ndim):
    """That of cases.wave()."""
    direction = np.array({1: [1, 0, 0], 2: [1, 2, 0], 3: [1, 2, 2]}[ndim])
    return 2 * math.pi * direction / np.linalg.norm(direction)


def mean_field(dump):
    return np.array([dump[name].mean() if name in dump else 0 for name in NAMES[B]])


def runge_kutta(slope, y, span, steps):
    """The classical method, for dy/dx = slope(y). Returns all steps + 1 values."""
    h, values = span / steps, [y]
    for _ in range(steps):
        k1 = slope(y)
        k2 = slope(y + h / 2 * k1)
        k3 = slope(y + h / 2 * k2)
        y = y + h / 6 * (k1 + 2 * k2 + 2 * k3 + slope(y + h * k3))
        values.append(y)
    return np.array(values)
