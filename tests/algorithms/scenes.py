"""Small synthetic catalogs that many tests share."""

from faultnet.algorithms.synthetic.faults import sample_planes

STRIKES, DIPS = [20, 130, 250], [85, 55, 70]


def three_faults(seed=0, count=150, background=40, **options):
    """Three separate planes of 20 × 8 km, in a background."""
    centres = [[0, 0, 8], [30, 10, 9], [5, 35, 7]]
    return sample_planes(
        centres, STRIKES, DIPS, 20, 8, count, background=background, seed=seed, **options
    )
