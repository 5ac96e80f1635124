"""One run: planes are split until location errors explain their thickness (section 3.4)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..network.fitting import LEAST_EVENTS, Events, fit_gaussians
from ..network.network import Gaussians
from ..network.planes import HALF_SIDE
from ..progress import Progress, span
from .background import Surroundings
from .rectangles import Rectangles

REACH = 3.0
"""An event is far from a plane beyond so many σ: of its own error, and of the plane's spread."""
ALLOWANCE = 2.0
"""Standard errors. Without any, half of all true planes would be too thick by chance."""
SPLIT_SHARE = 0.5
"""Of the planes that are too thick, the thickest so many are split at once."""
_SETTLED = 0.01
"""The share of events that may still change their plane."""
_MOST_STEPS = 20
_MOST_STALLS = 6
_JOININGS = 3
_ROW, _COLUMN = np.triu_indices(4)


@dataclass(frozen=True, eq=False)
class Clusters:
    faults: Gaussians
    """Their weights count events."""
    too_thick: int
    """Planes that were still to be split when the run had to stop."""


@dataclass(frozen=True, eq=False)
class _Partition:
    planes: Rectangles
    label: np.ndarray
    """(N,) K for the background."""


class Splitter:
    """Training events with their (N, 3, 3) errors. For OADC they are `as_points` in distances."""

    def __init__(self, events: Events, errors: np.ndarray, as_points: bool) -> None:
        self.events, self.errors = events, errors
        self.surroundings = Surroundings(events)
        self._blur = None if as_points else errors.astype(np.float32)
        self._origin = events.points.mean(axis=0)
        xyz1 = np.vstack([(events.points - self._origin).T, np.ones(len(events))])
        self._products = (xyz1[:, None] * xyz1 * events.weight)[_ROW, _COLUMN]

    def run(
        self, rng: np.random.Generator, most_planes: int, join: bool, progress: Progress
    ) -> Clusters:
        """Steps 2 to 7. A first plane of any kind would get all events, so it starts as theirs."""
        state = self._fit(np.zeros(len(self.events), dtype=np.intp), 1)
        planes, record, stalls, done = state.planes, 0, 0, 0.0
        joinings = _JOININGS * join
        while True:
            state = self._settle(planes, state, span(progress, done, done))
            count = len(state.planes)
            record, stalls = (count, 0) if count > record else (record, stalls + 1)
            offset, variance = self._offsets(state.planes, state.label)
            thickness, too_thick = _thickness(
                offset[:, 0], variance, self.events.weight, state.label, count
            )
            size = np.bincount(state.label, minlength=count + 1)[:count]
            done = max(done, size[~too_thick].sum() / len(self.events))
            thick = np.flatnonzero(too_thick & (size >= 2 * LEAST_EVENTS))
            if not len(thick) or count >= most_planes or stalls > _MOST_STALLS:
                planes = self._join(state, span(progress, done, done)) if joinings else state.planes
                if len(planes) == count:
                    break
                joinings, record = joinings - 1, 0
                continue
            # After a round that gained nothing, all are tried, lest the thickest block the rest.
            wanted = len(thick) if stalls else int(np.ceil(SPLIT_SHARE * len(thick)))
            thickest = thick[np.argsort(-thickness[thick])][: min(wanted, most_planes - count)]
            planes = self._split(state, thickest, rng)
        faults = fit_gaussians(self.events, state.label, count)
        faults = faults.take(~too_thick | (size >= 2 * LEAST_EVENTS))
        keep = self.surroundings.stand_out(faults, self.events.weight.sum())
        return Clusters(faults.take(keep), len(thick))

    def _settle(self, planes: Rectangles, state: _Partition, progress: Progress) -> _Partition:
        """Steps 3 and 4 in turn, from `planes`. If all of them die out, `state` stands."""
        for step in range(_MOST_STEPS):
            label = planes.nearest(self.events.points, self._blur, progress)[0]
            offset, variance = self._offsets(planes, label)
            overshoot = np.abs(offset) - REACH / HALF_SIDE * planes.half_sides.take(label, axis=0)
            beyond = overshoot > REACH * np.sqrt(variance)[:, None]
            far = beyond[:, 0] | beyond[:, 1] | beyond[:, 2]
            label[self.surroundings.strays(far)] = len(planes)
            following = self._fit(label, len(planes))
            if not len(following.planes):
                break
            settled = step and np.mean(following.label != state.label) <= _SETTLED
            state, planes = following, following.planes
            if settled:
                break
        return state

    def _fit(self, label: np.ndarray, count: int) -> _Partition:
        """Return the planes of the clusters that have enough events."""
        keep = np.bincount(label, minlength=count + 1) >= LEAST_EVENTS
        keep[count] = False
        sums = np.empty((keep.sum(), 4, 4))
        upper = np.array([np.bincount(label, product, count + 1) for product in self._products])
        sums[:, _ROW, _COLUMN] = sums[:, _COLUMN, _ROW] = upper.T[keep]
        moments = sums / sums[:, 3:, 3:]
        mean = moments[:, 3, :3]
        covariance = moments[:, :3, :3] - mean[:, :, None] * mean[:, None]
        number = np.where(keep, np.cumsum(keep) - 1, len(mean))
        return _Partition(Rectangles.of(mean + self._origin, covariance), number[label])

    def _offsets(self, planes: Rectangles, label: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each event's (N, 3) place along its plane's axes, and its variance across it."""
        centre, axes = (x.take(label, axis=0, mode="clip") for x in (planes.centre, planes.axes))
        normal = planes.axes[:, 0]
        products = (normal[:, :, None] * normal[:, None]).take(label, axis=0, mode="clip")
        return (
            np.einsum("nij,nj->ni", axes, self.events.points - centre),
            np.einsum("nij,nij->n", products, self.errors),
        )

    def _join(self, state: _Partition, progress: Progress) -> Rectangles:
        """Beyond the paper: join planes that touch, if each is thin about their common plane."""
        count = len(state.planes)
        group = np.append(np.arange(count), count)
        for first, second in state.planes.touching():
            progress(0.0)
            if group[first] == group[second]:
                continue
            trial = np.where(group == group[second], group[first], group)
            members = np.flatnonzero((trial == group[first])[state.label])
            points, weight = self.events.points[members], self.events.weight[members]
            points = points - weight @ points / weight.sum()
            normal = np.linalg.eigh(points.T * weight @ points)[1][:, 0]
            variance = self.errors[members] @ normal @ normal
            _, thick = _thickness(points @ normal, variance, weight, state.label[members], count)
            if not thick.any():
                group = trial
        return self._fit(group[state.label], count).planes

    def _split(self, state: _Partition, which: np.ndarray, rng: np.random.Generator) -> Rectangles:
        """Step 7: two planes of half the size, turned at random, on two of a cluster's events."""
        planes = state.planes
        pairs = [rng.choice(np.flatnonzero(state.label == k), 2, replace=False) for k in which]
        axes = [np.linalg.qr(draw)[0].T for draw in rng.standard_normal((2 * len(which), 3, 3))]
        kept = np.setdiff1d(np.arange(len(planes)), which)
        return Rectangles(
            np.vstack([planes.centre[kept], self.events.points[np.concatenate(pairs)]]),
            np.concatenate([planes.axes[kept], axes]),
            np.vstack([planes.half_sides[kept], planes.half_sides[np.repeat(which, 2)] / 2]),
        )


def _thickness(
    across: np.ndarray, variance: np.ndarray, weight: np.ndarray, label: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Steps 5 and 6: return each cluster's λ₃, and whether it exceeds its events' mean variance.

    `across` and `variance` are each event's offset and error along the normal. An event located
    worse than is usual in its cluster has less say, or a few would excuse any thickness.
    """

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(label, values, count + 1)[:count]

    mass = np.maximum(total(weight), np.finfo(float).tiny)
    usual = np.exp(total(weight * np.log(variance)) / mass)
    say = weight * np.minimum(1, usual.take(label, mode="clip") / variance)
    chance = np.sqrt(2 * total((say * variance) ** 2))
    excess = total(say * (across**2 - variance))
    return total(weight * across**2) / mass, excess > ALLOWANCE * chance
