"""Point sets whose generalized dimensions are known. All are (N, 3) km."""

import numpy as np

CORNERS = np.array([[0, 0], [0, 1], [1, 1]])
SHARES = np.array([0.25, 0.25, 0.5])


def equation_4_4(q, shares=SHARES):
    """Return D_q of the measure that a density matrix generates."""
    q = np.where(np.asarray(q) == 1, 1 + 1e-7, q)
    return np.log2((shares ** q[:, None]).sum(axis=1)) / (1 - q)


def level(xy):
    return np.column_stack([xy, np.full(len(xy), 5.0)])


def sierpinski(count, seed):
    """Independent draws from the measure of the density matrix [1 0; 1 2]."""
    choices = np.random.default_rng(seed).choice(3, (count, 30), p=SHARES)
    return level(64 * np.einsum("nlk,l->nk", CORNERS[choices], 0.5 ** np.arange(1, 31)))


def sierpinski_cells(levels):
    """The corner of each occupied cell after so many replications, repeated by its mass."""
    cells = np.zeros((1, 2))
    for _ in range(levels):
        cells = (2 * cells[:, None] + CORNERS[[0, 1, 2, 2]]).reshape(-1, 2)
    return level(cells)


def sierpinski_grid(count, seed):
    """The set of section 4.4.1, with the power of 4 nearest to `count`: cells filled evenly."""
    cells = sierpinski_cells(round(np.log2(count) / 2))
    return cells + np.random.default_rng(seed).random(cells.shape) * [1, 1, 0]


def uniform(dimension, count, seed):
    """A line, a square or a cube, 20 km a side and turned at random."""
    rng = np.random.default_rng(seed)
    axes = np.linalg.qr(rng.normal(size=(3, 3)))[0][:dimension]
    return rng.uniform(-10, 10, (count, dimension)) @ axes + [0, 0, 20]
