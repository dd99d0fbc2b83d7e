"""The exact solution of a relativistic tube whose gas moves along it: Marti & Muller (1994)."""

from __future__ import annotations

import math
from typing import Callable

import numpy as np

from athena import Array

State = tuple[float, float, float]  # d, v, P


def _bisect(rising: Callable[[float], float], low: float, high: float) -> float:
    for _ in range(70):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if rising(middle) > 0 else (middle, high)
    return high


def _sound(state: State, gamma: float) -> float:
    return math.sqrt(gamma * state[2] / (state[0] + gamma / (gamma - 1) * state[2]))


def _behind(ahead: State, p: float, gamma: float) -> State:
    """A wave that goes to the right."""
    d, v, before = ahead
    if p <= before:
        thin, root = d * (p / before) ** (1 / gamma), math.sqrt(gamma - 1)
        gain = 2 / root * (math.atanh(_sound((thin, 0, p), gamma) / root)
                           - math.atanh(_sound(ahead, gamma) / root))
        return thin, math.tanh(math.atanh(v) + gain), p

    def adiabat(dense: float) -> float:
        h, k = (1 + gamma / (gamma - 1) * ratio for ratio in (before / d, p / dense))
        return (h / d + k / dense) * (p - before) - (k * k - h * h)

    dense = _bisect(adiabat, d, 1e9 * d)
    e, f = d + before / (gamma - 1), dense + p / (gamma - 1)
    relative = math.sqrt((p - before) * (f - e) / ((e + p) * (f + before)))
    return dense, (v + relative) / (1 + v * relative), p


def _sample(ahead: State, p: float, speed: float, gamma: float) -> State:
    def lead(state: State) -> float:
        return (state[1] + _sound(state, gamma)) / (1 + state[1] * _sound(state, gamma)) - speed

    star = _behind(ahead, p, gamma)
    if p > ahead[2]:
        first, second = (d / math.sqrt(1 - v * v) for d, v, _ in (ahead, star))
        return ahead if speed > (second * star[1] - first * ahead[1]) / (second - first) else star
    return _behind(ahead, _bisect(lambda q: lead(_behind(ahead, q, gamma)), p, ahead[2]), gamma)


def tube(left: State, right: State, gamma: float, speeds: Array) -> Array:
    """Rows of d, v and P at each x / t."""
    image = (left[0], -left[1], left[2])
    p = _bisect(lambda q: _behind(right, q, gamma)[1] + _behind(image, q, gamma)[1], 1e-9, 1e6)
    contact = _behind(right, p, gamma)[1]
    return np.array([_sample(right, p, speed, gamma) if speed > contact
                     else np.multiply(_sample(image, p, -speed, gamma), (1, -1, 1))
                     for speed in speeds]).T
