"""The rate at which units will arrive over the lead time.

An average of past periods lags a business that is rising or falling. A trend makes up the lag, but
it also chases noise, holidays and single steps. So the rate starts from the average, and follows
the trend only as far as that would have improved its past forecasts.
"""

import numpy as np

from adi_tools._arrays import Floats, Ints
from adi_tools.records._forecast.sums import ahead, average, discounted_cumsum, once_known, ratio

FLOW_MEMORY = 0.8  # each period counts this much as the next
_TREND_MEMORY = 0.7
_PRIOR_SWINGS = 4  # the evidence that it takes to show that swings in the rate do not last
_PRIOR_LEAD_TIMES = 1  # the evidence that it takes to show that a trend does


def arrival_rate(flow: Floats, tau: Ints) -> Floats:
    """Units a period, from the `flow` of them in the periods before."""
    rate = _smoothed(flow)
    # Most products are too thin to show a trend, so it is that of the whole business.
    shares = ratio(rate, rate.sum(axis=1, keepdims=True))
    signal = shares * _with_trend(flow.sum(axis=1, keepdims=True)) - rate
    periods = np.maximum(tau, 1)
    surprise = ahead(flow, periods) / periods - rate
    return rate + _share_come_true(signal, surprise, periods) * signal


def _smoothed(flow: Floats) -> Floats:
    """The recent average, drawn back to the long-run one as far as swings have proved brief."""
    usual = average(flow, 1)
    swing = average(flow, FLOW_MEMORY) - usual
    x, y = swing[:-1], flow - usual[:-1]
    xx, xy = (ratio(discounted_cumsum(z, 1), average(y**2, 1)).sum(axis=1) for z in (x * x, x * y))
    lasting = (_PRIOR_SWINGS + xy) / (_PRIOR_SWINGS + xx)
    return usual + lasting.clip(0, 1)[:, None] * swing


def _with_trend(flow: Floats) -> Floats:
    """Double smoothing: an average lags the flow by as much as its own average lags it."""
    once = average(flow, _TREND_MEMORY)
    twice = average(once[1:], _TREND_MEMORY)
    return once * ratio(once, twice)


def _share_come_true(signal: Floats, surprise: Floats, periods: Ints) -> Floats:
    """Regress the surprises on the signals, over the lead times that have ended."""
    # Lead times overlap, so it takes τ of them to make one piece of evidence.
    noise = periods * average(once_known(surprise**2, periods), 1)
    xx = ratio(discounted_cumsum(once_known(signal**2, periods), 1), noise)
    xy = ratio(discounted_cumsum(once_known(signal * surprise, periods), 1), noise)
    # Each product starts from what the others show, and they start from no trend.
    others_xx, others_xy = (z.sum(axis=1, keepdims=True) - z for z in (xx, xy))
    prior = (others_xy / (_PRIOR_LEAD_TIMES + others_xx)).clip(0, 1)
    return ((_PRIOR_LEAD_TIMES * prior + xy) / (_PRIOR_LEAD_TIMES + xx)).clip(0, 1)
