"""The exact solution of the Riemann problem for an ideal gas: Toro (1999) chapter 4."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from athena import Array, Dump


class State(NamedTuple):
    d: float
    v: float
    p: float

    def mirrored(self) -> State:
        return State(self.d, -self.v, self.p)


def _behind_left_wave(ahead: State, p: float, gamma: float) -> State:
    """The state at pressure `p` behind a shock or rarefaction that runs left into `ahead`."""
    ratio, a = p / ahead.p, math.sqrt(gamma * ahead.p / ahead.d)
    if ratio > 1:
        mu = (gamma - 1) / (gamma + 1)
        d = ahead.d * (ratio + mu) / (mu * ratio + 1)
        return State(d, ahead.v - math.sqrt((p - ahead.p) * (1 / ahead.d - 1 / d)), p)
    change = 2 * a / (gamma - 1) * (1 - ratio ** ((gamma - 1) / (2 * gamma)))
    return State(ahead.d * ratio ** (1 / gamma), ahead.v + change, p)


def _left_of_contact(ahead: State, p: float, gamma: float, speed: float) -> State:
    star = _behind_left_wave(ahead, p, gamma)
    if p > ahead.p:
        shock = (star.d * star.v - ahead.d * ahead.v) / (star.d - ahead.d)
        return ahead if speed < shock else star
    a = math.sqrt(gamma * ahead.p / ahead.d)
    in_fan = max((2 + (gamma - 1) * (ahead.v - speed) / a) / (gamma + 1), 0)  # Sound speed over a.
    pressure = ahead.p * in_fan ** (2 * gamma / (gamma - 1))
    return _behind_left_wave(ahead, min(max(pressure, p), ahead.p), gamma)


def solve(left: State, right: State, gamma: float, speeds: Array) -> list[State]:
    """The states at x / t = `speeds`. The two sides must not part fast enough to leave a vacuum."""
    def gap_opens(p: float) -> bool:
        return (_behind_left_wave(left, p, gamma).v
                + _behind_left_wave(right.mirrored(), p, gamma).v < 0)

    low, high = 0.0, max(left.p, right.p)
    while not gap_opens(high):
        high *= 2
    for _ in range(100):
        p = (low + high) / 2
        low, high = (low, p) if gap_opens(p) else (p, high)
    contact = _behind_left_wave(left, p, gamma).v
    return [_left_of_contact(left, p, gamma, speed) if speed < contact
            else _left_of_contact(right.mirrored(), p, gamma, -speed).mirrored()
            for speed in speeds]


def evolve(initial: Dump, time: float, cells: int = 4000) -> Dump:
    """The exact solution of a tube whose jump starts at x1 = 0, on a fine grid."""
    if initial.gamma is None:
        raise ValueError("the dump does not record gamma")
    left, right = (State(*(initial[name][0, 0, i] for name in ("d", "V1", "P"))) for i in (0, -1))
    faces = np.linspace(initial.faces[0][0], initial.faces[0][-1], cells + 1)
    x = (faces[1:] + faces[:-1]) / 2
    d, v, p = np.array(solve(left, right, initial.gamma, x / time)).T.reshape(3, 1, 1, cells)
    return Dump(time, (x, *initial.centres[1:]), (faces, *initial.faces[1:]),
                {"d": d, "V1": v, "P": p})
