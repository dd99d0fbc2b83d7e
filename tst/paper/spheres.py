"""Exact answers for spheres of gas under their own gravity. 4 pi G is 1."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from math import pi, sqrt
from typing import Callable

import numpy as np

from athena import Array

Rate = Callable[[float, Array], Array]


def integrate(rate: Rate, start: list[float], x: Array) -> Array:
    """Runge-Kutta steps through the points x. It returns a row for each variable."""
    y = [np.array(start)]
    for here, h in zip(x, np.diff(x)):
        a = rate(here, y[-1])
        b = rate(here + h / 2, y[-1] + h / 2 * a)
        c = rate(here + h / 2, y[-1] + h / 2 * b)
        d = rate(here + h, y[-1] + h * c)
        y.append(y[-1] + h / 6 * (a + 2 * (b + c) + d))
    return np.array(y).T


@dataclass(frozen=True)
class Polytrope:
    """Its radius and its central density are 1."""

    n: float
    surface: float  # In the variable of the Lane-Emden equation.
    r: Array
    theta: Array
    mean_density: float

    @property
    def dynamical_time(self) -> float:
        """sqrt(R^3 / G M)"""
        return sqrt(3 / self.mean_density)

    def density(self, r: Array) -> Array:
        return np.array(np.interp(r, self.r, self.theta, right=0)**self.n)

    def period(self, gamma: float, terms: int = 6) -> float:
        """Of the fundamental radial mode. The linear adiabatic wave equation (Cox 1980, chapter 8)
        is solved by the method of Rayleigh and Ritz, for dr / r as a polynomial in r^2."""
        r, d = self.r, self.theta**self.n
        p = d * self.theta / ((self.n + 1) * self.surface**2)
        powers = 2 * np.arange(terms)[:, None]
        shapes, slopes = r**powers, powers * r**np.maximum(powers - 1, 0)
        weight = -(3 * gamma - 4) * r**3 * np.gradient(p, r)
        stiffness = (slopes * gamma * p * r**4) @ slopes.T + (shapes * weight) @ shapes.T
        inertia = (shapes * d * r**4) @ shapes.T
        return 2 * pi / sqrt(np.linalg.eigvals(np.linalg.solve(inertia, stiffness)).real.min())


@cache
def polytrope(n: float) -> Polytrope:
    def rate(xi: float, y: Array) -> Array:
        return np.array([y[1], -max(y[0], 0)**n - 2 * y[1] / xi if xi > 0 else -1 / 3])

    r, surface = np.linspace(0, 1, 1001), 2.0
    while True:
        theta, slope = integrate(rate, [1, 0], surface * r)
        if abs(theta[-1]) < 1e-10:
            return Polytrope(n, surface, r, np.maximum(theta, 0), -3 * slope[-1] / surface)
        surface -= theta[-1] / slope[-1]


FREE_FALL = pi * sqrt(3 / 8)  # The time that a cold sphere of density 1 takes.


def fall_time(radius: float) -> float:
    """When that sphere has shrunk to this share of its radius: the cycloid."""
    angle = np.arccos(sqrt(radius))
    return float(FREE_FALL * 2 / pi * (angle + np.sin(angle) * np.cos(angle)))


def fall_rate(radius: float) -> float:
    """Then -v / r, which is the same throughout it."""
    return sqrt(2 / 3 * (1 / radius - 1)) / radius


@dataclass(frozen=True)
class Similarity:
    """The flow of Larson (1969) and Penston (1969), a time t before its centre becomes singular.
    At x = r / (c t), `density` is 4 pi G d t^2 and `inflow` is -v / c."""

    x: Array
    density: Array
    inflow: Array


def _similarity_rate(x: float, y: Array) -> Array:
    density, w = y[0], x - y[1]
    return np.array([density * (density - 2 * w / x), density * w - 2 / x]) * w / (w * w - 1)


def _follow(x: Array, start: list[float]) -> Array:
    return np.array([x, *integrate(_similarity_rate, start, x)])


def _from_centre(density: float, end: float) -> Array:
    x = np.geomspace(1e-4, end, 200)
    return _follow(x, [density, 2 / 3 * x[0]])


def _from_sonic_point(sonic: float, end: float) -> Array:
    """There inflow = x - 1 and density = 2 / x. Of the two slopes that the inflow may have, this
    flow takes 1 / x."""
    steps = np.sign(end - sonic) * np.geomspace(1e-6, abs(end - sonic), 800)
    return _follow(sonic + steps,
                   [2 / sonic * (1 - steps[0] / sonic), sonic - 1 + steps[0] / sonic])


@cache
def larson_penston() -> Similarity:
    """Newton's method finds the central density and the sonic point whose flows meet at x = 1."""
    def gap(guess: Array) -> Array:
        return np.array(_from_centre(guess[0], 1)[1:, -1] - _from_sonic_point(guess[1], 1)[1:, -1])

    guess = np.array([1.5, 2.5])
    for _ in range(5):
        miss = gap(guess)
        slopes = np.array([(gap(guess + step) - miss) / 1e-5 for step in 1e-5 * np.eye(2)])
        guess = guess - np.linalg.solve(slopes.T, miss)
    inner, outer = (_from_sonic_point(guess[1], end) for end in (1, 1e5))
    return Similarity(*np.hstack([_from_centre(guess[0], 1), inner[:, -2::-1], outer]))
