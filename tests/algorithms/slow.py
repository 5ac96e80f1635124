"""The method as the paper writes it: every kernel at every event, every pair at every step."""

import itertools

import numpy as np
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from faultnet.algorithms.network.network import Gaussians


def log_terms(faults, backgrounds, points):
    """(K + B, N) log of each kernel's weighted density."""
    rows = [
        np.log(weight) + multivariate_normal(mean, covariance).logpdf(points)
        for weight, mean, covariance in zip(faults.weight, faults.mean, faults.covariance)
    ]
    for weight, centre, half in zip(backgrounds.weight, backgrounds.centre, backgrounds.half_edges):
        sides = 2 * np.linalg.norm(half, axis=1)
        inside = (np.abs((points - centre) @ half.T) <= (sides / 2) ** 2 * (1 + 1e-6)).all(axis=1)
        rows.append(np.where(inside, np.log(weight / sides.prod()), -np.inf))
    return np.array(rows)


def log_density(faults, backgrounds, points):
    return logsumexp(log_terms(faults, backgrounds, points), axis=0)


def bic(faults, backgrounds, points):
    parameters = 10 * (len(faults) + len(backgrounds)) - 1
    return -log_density(faults, backgrounds, points).sum() + parameters / 2 * np.log(len(points))


def merged(faults, pair):
    """The faults with one pair replaced by its merger, which comes last."""
    pair = list(pair)
    weight = faults.weight[pair]
    mean = np.average(faults.mean[pair], axis=0, weights=weight)
    second = [faults.covariance[k] + np.outer(*[faults.mean[k] - mean] * 2) for k in pair]
    covariance = np.average(second, axis=0, weights=weight)
    one = Gaussians(np.array([weight.sum()]), mean[None], covariance[None])
    return Gaussians.join([faults.take(np.delete(np.arange(len(faults)), pair)), one])


def global_gain(model, points, pair):
    """Equation 3."""
    after = bic(merged(model.faults, pair), model.backgrounds, points)
    return bic(model.faults, model.backgrounds, points) - after


def local_gain(model, points, pair):
    terms = log_terms(model.faults, model.backgrounds, points)
    own = np.isin(terms.argmax(axis=0), pair)
    one = log_terms(merged(model.faults, pair), model.backgrounds, points)[len(model.faults) - 2]
    return (one - logsumexp(terms[list(pair)], axis=0))[own].sum() + 5 * np.log(own.sum())


def overlapping(faults):
    def overlap(pair):
        apart = faults.mean[pair[0]] - faults.mean[pair[1]]
        covariances = faults.covariance[list(pair)]
        return all(
            abs(apart @ axis) <= np.sqrt(12) * sum(np.sqrt(axis @ c @ axis) for c in covariances)
            for covariance in covariances
            for axis in np.linalg.eigh(covariance)[1].T
        )

    return [pair for pair in itertools.combinations(range(len(faults)), 2) if overlap(pair)]
