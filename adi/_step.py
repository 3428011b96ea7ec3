"""One period's expectation: from a table V(k', x) to E V(K', y − D) for every k and y.

D and K' are dependent, but they factor. Of k records, j ~ Bin(k, 1 − p) do not order, so
D = k − j. Of those j, Bin(j, r / (1 − p)) stay, and M more arrive. Taken backwards:

    A(s, x) = E V(s + M, x)                            new records arrive
    H(j, x) = E A(Bin(j, r / (1 − p)), x)              some of the j stay
    E V(K', y − D) = Σ_j P(j | k) H(j, y − k + j)      the other k − j order

Each line is a banded matrix product, the last in the sheared coordinate z = y − k.
A table has one axis for each segment's k and then one for x.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft

from adi._banded import (
    Block,
    Floats,
    addition_blocks,
    binomial_blocks,
    binomial_span,
    reach,
    skew,
    within,
)
from adi._distribution import Distribution

_WIDE = 1000  # from this many values of M, a Fourier transform beats the matrix


class Table(NamedTuple):
    """Values for k in the windows `ks` and x in `xs`. Below `xs` they are constant in x."""

    ks: tuple[range, ...]
    xs: range
    values: Floats

    def on(self, xs: range) -> Floats:
        return _extend(self.values, self.xs, xs, axis=-1)


@dataclass(frozen=True)
class Flow:
    """What happens to one segment's records in one period."""

    ks: range
    p: float
    r: float
    arrivals: Distribution

    @cached_property
    def demands(self) -> range:
        return binomial_span(self.ks, self.p)


class Step:
    """The matrices of one period, built once and applied to any table."""

    def __init__(self, flows: tuple[Flow, ...], regular: Distribution) -> None:
        self.flows, self.regular = flows, regular
        self.matrices = [_matrices(flow) for flow in flows]

    def positions_after(self, ys: range) -> range:
        """The values that y − D can take for y in `ys`."""
        for demands in [self.regular._span, *(flow.demands for flow in self.flows)]:
            ys = _minus(ys, demands)
        return ys

    def expect(self, table: Table, ys: range) -> Floats:
        """E table(K', y − D), for every k in the windows and y in `ys`."""
        wanted = [ys]
        for flow in reversed(self.flows):
            wanted.insert(0, _minus(wanted[0], flow.demands))
        table = self._meet_regular_demand(table, wanted[0])
        for axis, xs in enumerate(wanted[1:]):
            table = self._move_records(table, axis, xs)
        return table.on(ys)

    def _meet_regular_demand(self, table: Table, ys: range) -> Table:
        demands = self.regular._span
        ys = _varying_part(ys, table.xs.start + demands.start)
        if demands == range(1):
            return Table(table.ks, ys, table.on(ys))
        less_demand = _Addition(ys, -demands[-1], self.regular._masses[::-1])
        values = less_demand(table.values.reshape(-1, len(table.xs)).T, table.xs).T
        return Table(table.ks, ys, values.reshape(*table.values.shape[:-1], len(ys)))

    def _move_records(self, table: Table, axis: int, ys: range) -> Table:
        flow, (arriving, staying, not_ordering) = self.flows[axis], self.matrices[axis]
        ys = _varying_part(ys, table.xs.start + flow.demands.start)
        values = table.values.swapaxes(axis, -2)
        values = arriving(values, table.ks[axis])
        values = _multiply(staying, values, reach(staying))
        values = _shear_multiply(not_ordering, values, table.xs, ys)
        ks = (*table.ks[:axis], flow.ks, *table.ks[axis + 1 :])
        return Table(ks, ys, values.swapaxes(axis, -2))


class _Addition:
    """From values(n) to E values(n + M) for n in `rows`, where P(M = first + i) = masses[i]."""

    def __init__(self, rows: range, first: int, masses: Floats) -> None:
        self.columns = range(rows.start + first, rows.stop + first + len(masses) - 1)
        self.masses = masses
        self.blocks = list(addition_blocks(rows, first, masses)) if len(masses) < _WIDE else []

    def __call__(self, values: Floats, span: range) -> Floats:
        if self.blocks:
            return _multiply(self.blocks, values, span)
        size = next_fast_len(len(self.columns), real=True)
        spectrum = rfft(_extend(values, span, self.columns, axis=-2), size, axis=-2)
        spectrum *= rfft(self.masses, size).conj()[:, None]
        rows = len(self.columns) - len(self.masses) + 1
        return irfft(spectrum, size, axis=-2)[..., :rows, :]


def _matrices(flow: Flow) -> tuple[_Addition, list[Block], list[Block]]:
    not_ordering = list(binomial_blocks(flow.ks, 1 - flow.p, flow.p))
    staying = list(binomial_blocks(reach(not_ordering), flow.r, max(0.0, 1 - flow.p - flow.r)))
    arrivals = flow.arrivals
    arriving = _Addition(reach(staying), arrivals._span.start, arrivals._masses)
    return arriving, staying, not_ordering


def _multiply(blocks: list[Block], values: Floats, span: range) -> Floats:
    """The matrix times `values`, whose last axis but one is indexed by `span`."""
    rows, columns = range(blocks[0].rows.start, blocks[-1].rows.stop), reach(blocks)
    values = _extend(values, span, columns, axis=-2)
    product = np.empty((*values.shape[:-2], len(rows), values.shape[-1]))
    for block in blocks:
        part = values[..., within(block.columns, columns), :]
        np.matmul(block.weights, part, out=product[..., within(block.rows, rows), :])
    return product


def _shear_multiply(blocks: list[Block], values: Floats, xs: range, ys: range) -> Floats:
    """Σ_j P(j | k) values(j, y − k + j), for every k and y."""
    rows, columns = range(blocks[0].rows.start, blocks[-1].rows.stop), reach(blocks)
    product = np.empty((*values.shape[:-2], len(rows), len(ys)))
    for ks, js, weights in blocks:
        zs = _minus(ys, ks)
        needed = range(zs[0] + js[0], zs[-1] + js[-1] + 1)
        by_x = _extend(values[..., within(js, columns), :], xs, needed, axis=-1)
        by_z = weights @ skew(by_x, 1, len(zs))
        product[..., within(ks, rows), :] = skew(by_z, -1, len(ys))
    return product


def _extend(values: Floats, span: range, wanted: range, axis: int) -> Floats:
    """Re-index an axis from `span` to `wanted`, repeating the edges.

    That is exact below the range of x. The other edges are placed so far out that what lies
    past them has no weight.
    """
    values = values.swapaxes(axis, -1)
    if span.start <= wanted.start and wanted.stop <= span.stop:
        return values[..., within(wanted, span)].swapaxes(axis, -1)
    shape = [*values.shape[:-1], len(wanted)]
    shape[axis], shape[-1] = shape[-1], shape[axis]
    result = np.empty(shape)
    extended = result.swapaxes(axis, -1)
    shared = range(max(span.start, wanted.start), min(span.stop, wanted.stop))
    extended[..., : max(0, span.start - wanted.start)] = values[..., :1]
    extended[..., max(0, span.stop - wanted.start) :] = values[..., -1:]
    if shared:
        extended[..., within(shared, wanted)] = values[..., within(shared, span)]
    return result


def _minus(a: range, b: range) -> range:
    return range(a[0] - b[-1], a[-1] - b[0] + 1)


def _varying_part(ys: range, flat_up_to: int) -> range:
    """Of a constant stretch, one point is enough. At large means that is all of `ys`."""
    return range(min(max(ys.start, flat_up_to), ys[-1]), ys.stop)
