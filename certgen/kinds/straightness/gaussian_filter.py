"""The Gaussian profile filter of ISO 16610-21, for points that need not be evenly spaced.

Its weight at a distance s is exp(−π(s/(αλ))²), with α = √(ln 2/π), so a wave as long as the cut-off λ keeps
half of its height. Each filtered height is that of the straight line fitted with these weights. Away from
the ends that is their weighted mean, and at the ends it keeps the slope, where a mean would flatten a bow.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from certgen.metrology.geometry.lines import Array

_ALPHA = math.sqrt(math.log(2) / math.pi)
# The filtered profile holds no shorter waves than so many heights to a cut-off can show.
_HEIGHTS_IN_A_CUTOFF = 20


def gaussian_filter(along: Array, cutoff: float) -> tuple[Array, csr_array]:
    """The places of the filtered profile, and the matrix from the points' heights to its heights.

    `along` and `cutoff` are in metres, and each row of the matrix sums to one.
    """
    order = np.argsort(along)
    ordered = along[order]
    firsts = np.unique((ordered - ordered[0]) // (cutoff / _HEIGHTS_IN_A_CUTOFF), return_index=True)[1]
    places = np.unique(np.append(ordered[firsts], ordered[-1]))
    weights, columns = [], []
    for place in places:
        near = slice(*np.searchsorted(ordered, (place - cutoff, place + cutoff)))
        offsets = (ordered[near] - place) / cutoff
        bell = np.exp(-math.pi * (offsets / _ALPHA) ** 2)
        own = bell * (bell @ offsets**2 - offsets * (bell @ offsets))
        weights.append(own / own.sum())
        columns.append(order[near])
    starts = np.cumsum([0, *map(len, columns)])
    return places, csr_array(
        (np.concatenate(weights), np.concatenate(columns), starts), (len(places), len(along))
    )
