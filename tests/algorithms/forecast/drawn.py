"""The slow twin of every integral of a forecast: draw events from it, and count them."""

import numpy as np

from faultnet.algorithms.forecast.model import Model, Smoothing
from faultnet.algorithms.network.network import Gaussians


def fault(centre, strike, dip, sigmas):
    s, d = np.radians([strike, dip])
    along = np.array([np.sin(s), np.cos(s), 0])
    down = np.array([np.cos(s) * np.cos(d), -np.sin(s) * np.cos(d), np.sin(d)])
    axes = np.array([along, down, np.cross(along, down)]) * np.array(sigmas)[:, None]
    return Model(faults=Gaussians(np.ones(1), np.array([centre], float), (axes.T @ axes)[None]))


def power_law(count=300, spread=40):
    rng = np.random.default_rng(1)
    points = rng.normal([0, 0, 6], [spread, spread, 5], (count, 3))
    width, scales = rng.lognormal(-1, 1, count), 2.0 ** np.arange(8)
    weight, shares = rng.dirichlet(np.ones(count)), scales**-0.5 / np.sum(scales**-0.5)
    return Model(smoothings=(Smoothing(points, weight, width, width / 2, scales, shares),))


def draw(model, count):
    """Return events from a model that is one fault or one smoothing, of weight 1."""
    rng = np.random.default_rng(2)
    if len(model.faults):
        return rng.multivariate_normal(model.faults.mean[0], model.faults.covariance[0], count)
    (s,) = model.smoothings
    event = rng.choice(len(s.weight), count, p=s.weight)
    sigma = np.column_stack([s.horizontal_km, s.horizontal_km, s.vertical_km])[event]
    return rng.normal(s.points[event], sigma * rng.choice(s.scales, (count, 1), p=s.shares))


KINDS = {
    "power law": power_law(),
    "dipping and cut": fault([25, 10, 2], 30, 35, [15, 8, 0.05]),
    "vertical and thin": fault([20, -10, 10], 70, 90, [25, 2, 0.001]),
    "broad": fault([-20, 20, 15], 120, 60, [40, 20, 10]),
}
