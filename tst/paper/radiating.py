"""Exact answers for gas with radiation."""

from __future__ import annotations

import numpy as np

from athena import Array


def steady_shock(ahead: tuple[float, float, float], behind: tuple[float, float, float],
                 gamma: float, c: float, a_rad: float, opacity: float) -> tuple[Array, ...]:
    """Lowrie & Edwards (2008): x, P/d and the radiation's energy density, with the jump at x = 0.
    The far states are (d, v, P), and the opacity is for a unit length."""
    d, v, p = ahead
    mass, radiant = d * v, a_rad * (p / d) ** 4
    momentum = mass * v + p + radiant / 3
    energy = v * (mass * v / 2 + gamma / (gamma - 1) * p + 4 / 3 * radiant)

    def describe(state: Array) -> tuple[float, float]:
        speed, light = state
        pressure = momentum - mass * speed - light / 3
        return (pressure * speed / mass,
                energy - speed * (mass * speed / 2 + gamma / (gamma - 1) * pressure))

    def slope(state: Array) -> Array:
        (speed, light), (t, flux) = state, describe(state)
        rise = 3 * opacity / c * (4 / 3 * speed * light - flux)
        gain = c * opacity * (a_rad * t**4 - light) + speed * rise / 3
        by_speed = -mass * speed - gamma / (gamma - 1) * mass * (t / speed - speed)
        return np.array([(gain - gamma / (gamma - 1) * speed / 3 * rise) / by_speed, rise])

    def branch(far: tuple[float, float, float], sign: int) -> Array:
        """Rows of x, P/d, the energy density and the flux, up to the sonic point."""
        state = np.array([far[1], a_rad * (far[2] / far[0]) ** 4 * (1 + sign * 1e-4)])
        x, rows = 0.0, []
        while sign * (state[0] ** 2 - gamma * describe(state)[0]) > 0.02 * state[0] ** 2:
            rows.append((x, describe(state)[0], state[1], describe(state)[1]))
            step = sign * min(0.01 / opacity, 0.003 / np.abs(slope(state) / state).max())
            state, x = state + step * slope(state + step / 2 * slope(state)), x + step
        return np.array(rows)

    up, down = branch(ahead, 1), branch(behind, -1)[::-1]
    up = up[up[:, 2] < down[:, 2].max()]
    gap = np.interp(up[:, 2], down[:, 2], down[:, 3], left=np.nan) - up[:, 3]
    up = up[:int(np.nanargmin(np.abs(gap))) + 1]
    down = down[down[:, 2] >= up[-1, 2]]
    up[:, 0] -= up[-1, 0]
    down[:, 0] -= down[0, 0]
    return tuple(np.concatenate([up, down]).T[:3])


def sound_wave(start: Array, k: float, time: float, gamma: float, c: float, a_rad: float,
               opacities: tuple[float, float], rings: int) -> Array:
    """The complex amplitudes of d, v and P at `time`, in gas with d = 1 and P = 1 / gamma. The
    radiation starts as the gas's black body, on Gauss's `rings` cosines."""
    mu, weights = np.polynomial.legendre.leggauss(rings)
    absorption, scattering = opacities
    energy = a_rad / gamma**4
    unit = np.eye(3 + rings)
    d, v, p, rays = unit[0], unit[1], unit[2], unit[3:]
    glow = 4 * energy * (gamma * p - d)
    boost = 4 * energy / c * np.outer(mu, v)
    source = c * (absorption * glow + scattering * (weights / 2) @ rays
                  + (absorption + scattering) * (boost - rays))
    rates = np.vstack([-1j * k * v, -1j * k * p - (weights / 2 * mu) @ source / c,
                       -1j * k * v - (gamma - 1) * (weights / 2) @ source,
                       -1j * k * c * mu[:, None] * rays + source])
    values, vectors = np.linalg.eig(rates)
    first = np.concatenate([start, (glow + boost)[:, :3] @ start])
    return np.asarray(vectors @ (np.exp(values * time) * np.linalg.solve(vectors, first)))[:3]


def glowing_sphere(r: Array, depth: float) -> tuple[Array, Array]:
    """Smit, Cernohorsky & Dullemond (1997): the energy density and the flux over c of a sphere of
    unit radius and unit black body, which absorbs `depth` along its radius."""
    mu = (np.arange(20000) + 0.5) / 10000 - 1
    chord = np.sqrt(np.maximum(1 - np.outer(r**2, 1 - mu**2), 0))
    path = np.where(r[:, None] < 1, np.outer(r, mu) + chord, 2 * chord * (mu > 0))
    intensity = -np.expm1(-depth * path)
    return intensity.mean(axis=1), (intensity * mu).mean(axis=1)
