"""Curves of the annual rate at which levels are exceeded, and what is read from them.

Levels are on the scale on which a measure is normal: the ln of a motion, or MCS degrees.
"""

import math

import numpy as np
from scipy.special import ndtr

from shakemap_fvg.base.arrays import LN10, Floats
from shakemap_fvg.hazard.branches import Normal
from shakemap_fvg.hazard.kernel import NODES_KM, NODES_PER_RING
from shakemap_fvg.intensity.scale import HIGHEST_DEGREE, MCS, Measure

LEVELS_PER_DECADE, LEVELS_PER_DEGREE = 12, 4
SMALLEST_RATE = 1e-13  # a year; below it lies only the rounding of sums


def levels_for(measure: Measure, *, are_fine: bool) -> Floats:
    """Evenly spaced. With little or no scatter a curve ends abruptly, and needs finer ones."""
    fineness = 3 if are_fine else 1
    if measure == MCS:
        steps = LEVELS_PER_DEGREE * fineness
        return np.arange(steps, steps * (HIGHEST_DEGREE + 0.5) + 1) / steps
    lowest, highest = (-1, 3) if measure.kind == "PGV" else (-3, 1)
    steps = LEVELS_PER_DECADE * fineness
    return LN10 * np.arange(steps * (lowest - (measure.period_s > 1)), steps * highest + 1) / steps


def chance_of_exceeding(levels: Floats, normal: Normal, truncation: float) -> Floats:
    """For a normal cut at ± `truncation` σ. With none, its σ is the width of the step.

    >>> chance_of_exceeding(np.array([0, 1, 2]), Normal(np.zeros(1), np.ones(1)), 2).round(4)
    array([0.5   , 0.1424, 0.    ])
    """
    above = (normal.mean - levels) / normal.sigma
    tail = ndtr(-truncation)
    chances: Floats = (ndtr(above) - tail) / (1 - 2 * tail) if truncation else above + 0.5
    return chances.clip(0, 1)


def as_truncated(normal: Normal, truncation: float) -> Normal:
    """With no scatter, a ring counts for as much of its width as exceeds the level."""
    if truncation:
        return normal
    across = np.gradient(normal.mean.reshape(-1, NODES_KM.size), axis=1)
    return Normal(normal.mean, NODES_PER_RING * np.abs(across).ravel() + 1e-9)


def rates_at(wanted: Floats, levels: Floats, rates: Floats) -> Floats:
    """Each curve, a row of `rates`, at its row of `wanted` levels; held beyond its ends."""
    steps = ((wanted - levels[0]) / (levels[1] - levels[0])).clip(0, levels.size - 1)
    steps = np.broadcast_to(steps, (len(rates), steps.shape[-1]))
    below = np.minimum(steps.astype(int), levels.size - 2)
    low, high = (np.take_along_axis(rates, at, axis=1) for at in (below, below + 1))
    ratio, part = high / np.maximum(low, SMALLEST_RATE), steps - below
    between: Floats = low * np.where(high > 0, ratio**part, 1 - part)
    return between


def level_at(annual_rate: float, levels: Floats, rates: Floats) -> Floats:
    """The inverse of `rates_at`; minus infinity where even the lowest level is rarer.

    >>> level_at(0.01, np.array([1.0, 2, 3]), np.array([[1, 0.1, 0.001], [0.001, 0, 0]]))
    array([ 2.5, -inf])
    """
    reached = (rates >= annual_rate).sum(axis=1)
    below, rows = (reached - 1).clip(0, levels.size - 2), np.arange(len(rates))
    low, high = rates[rows, below], rates[rows, below + 1]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        in_logs = np.log(annual_rate / low) / np.log(high / low)
        part = np.nan_to_num(np.where(high > 0, in_logs, 1 - annual_rate / low), nan=1).clip(0, 1)
    return np.where(reached, levels[below] + part * (levels[1] - levels[0]), -math.inf)


def chance_within(years: float, annual_rates: Floats) -> Floats:
    """Of at least one exceedance, for a Poisson process.

    >>> chance_within(50, np.array([1 / 475])).round(3)
    array([0.1])
    """
    chances: Floats = -np.expm1(-years * annual_rates)
    return chances


def fractile(share: float, rates: Floats, weights: Floats) -> Floats:
    """At each level, the lowest rate that branches of this much weight do not exceed.

    >>> fractile(0.5, np.array([[3.0, 1], [1, 2], [2, 3]]), np.array([0.6, 0.2, 0.2]))
    array([3., 1.])
    """
    order = rates.argsort(axis=0)
    chosen = (weights[order].cumsum(axis=0) >= share * weights.sum() - 1e-9).argmax(axis=0)
    found: Floats = np.take_along_axis(rates, np.take_along_axis(order, chosen[None], 0), 0)[0]
    return found
