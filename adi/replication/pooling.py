"""The one-order problem for a firm that has segments but sees only the total of its records."""

from functools import reduce

import numpy as np
from scipy.fft import irfft2, rfft2

import adi
from adi._banded import Floats


def pooled_cost(
    segments: adi.Segments, tau: int, backorder_cost: float, salvage_cost: float, unit_cost: float
) -> float:
    """The exact least cost. Totals of k and of W both add, so their joint law is a convolution."""
    joint = reduce(_convolve, (_joint_law(model, tau) for model in segments.models))
    y = np.arange(joint.shape[1])
    chance, mean = joint.sum(axis=1, keepdims=True), (joint @ y)[:, None]
    at_most = joint.cumsum(axis=1)
    left_over = at_most.cumsum(axis=1) - at_most
    short = left_over + mean - chance * y
    costs = unit_cost * chance * y + salvage_cost * left_over + backorder_cost * short
    return float(costs.min(axis=1).sum())


def _joint_law(model: adi.Model, tau: int) -> Floats:
    """P(K = k, W = w), with a row for each k."""
    records = model.open_records()
    most = int(records.ppf(1 - 1e-12))
    w = np.arange(model.lead_time_demand(most, tau).support()[1] + 1)
    return np.array(
        [records.pmf(k) * model.lead_time_demand(k, tau).pmf(w) for k in range(most + 1)]
    )


def _convolve(a: Floats, b: Floats) -> Floats:
    shape = np.add(a.shape, b.shape) - 1
    return irfft2(rfft2(a, shape) * rfft2(b, shape), shape)
