"""What an evaluation shows, in plain words."""

from __future__ import annotations

import math

from ..language import grouped, tr
from .evaluate import Evaluation, Gain
from .targets import cutoff_label

WINS, LOSES, TIES, UNTESTED = "wins", "loses", "ties", "untested"


def label(model: str) -> str:
    return {
        "network": tr("Network"),
        "uniform": tr("Uniform"),
        "triples": tr("TripleS"),
        "triples_floor": tr("TripleS with a floor"),
        "adaptive": tr("Adaptive smoothing"),
        "blend": tr("Blend"),
    }[model]


def cutoffs(evaluation: Evaluation) -> list[float | None]:
    """Return the cut-offs that have scores, lowest first."""
    return list(dict.fromkeys(score.min_mag for score in evaluation.scores))


def gains_of(evaluation: Evaluation, model: str, min_mag: float | None) -> list[Gain]:
    return [gain for gain in evaluation.gains if (gain.model, gain.min_mag) == (model, min_mag)]


def over_best(evaluation: Evaluation, model: str, min_mag: float | None) -> Gain:
    """Return the gain over the baseline that scores best at a cut-off."""
    return min(gains_of(evaluation, model, min_mag), key=lambda gain: gain.gain)


def outcome(gain: Gain) -> str:
    if math.isnan(gain.low):
        return UNTESTED
    return WINS if gain.low > 0 else LOSES if gain.high < 0 else TIES


def verdict(evaluation: Evaluation) -> list[str]:
    """Return the finding at the lowest cut-off in a sentence, and then the details."""
    lowest, *higher = cutoffs(evaluation)
    gains = gains_of(evaluation, "network", lowest)
    best, found = over_best(evaluation, "network", lowest), {outcome(gain) for gain in gains}
    if LOSES in found:
        headline = tr("The network loses: a model with no faults forecasts the targets better.")
    elif found == {WINS}:
        headline = tr("The network wins: it forecasts the targets better than every baseline.")
    elif UNTESTED in found:
        headline = tr("No verdict: the targets are too few, or too close in time, to tell.")
    elif best.gain < 0:
        headline = tr("No clear result: the network trails the best baseline, within the interval.")
    else:
        headline = tr("No clear result: the network leads, but not by more than every interval.")
    if evaluation.notes:
        headline += " " + tr("Read the warnings before you rely on this.")
    lines = [
        headline,
        tr("Targets: {count:,}, of {cutoff}. The best baseline on them is {name}.").format(
            count=len(evaluation.targets), cutoff=cutoff_label(lowest), name=label(best.baseline)
        ),
        _comparison(best),
        _comparison(over_best(evaluation, "blend", lowest)),
    ]
    for kind, text in (
        (WINS, tr("The network clearly beats: {names}.")),
        (TIES, tr("It cannot be told apart from: {names}.")),
        (LOSES, tr("It clearly loses to: {names}.")),
    ):
        if kind in found and len(found) > 1:
            names = ", ".join(label(gain.baseline) for gain in gains if outcome(gain) == kind)
            lines.append(text.format(names=names))
    for min_mag in higher:
        gain = over_best(evaluation, "network", min_mag)
        if outcome(gain) != outcome(best):
            lines.append(f"{cutoff_label(min_mag)}: {_comparison(gain)}")
    return lines


def _comparison(gain: Gain) -> str:
    text = {
        WINS: tr("{model} beats {baseline}: a gain of {gain} nats per target ({low} to {high})."),
        LOSES: tr(
            "{model} loses to {baseline}: a gain of {gain} nats per target ({low} to {high})."
        ),
        TIES: tr(
            "{model} gains {gain} nats per target over {baseline} ({low} to {high}). The interval "
            "includes zero, so that may be chance."
        ),
        UNTESTED: tr(
            "{model} gains {gain} nats per target over {baseline}. There is no interval, so that "
            "may be chance."
        ),
    }[outcome(gain)]
    mean, low, high = (
        grouped(f"{x:+,.3f}").replace("-", "−") for x in (gain.gain, gain.low, gain.high)
    )
    return text.format(
        model=label(gain.model), baseline=label(gain.baseline), gain=mean, low=low, high=high
    )
