"""What a count of runs says about a probability."""

import math

from scipy.special import betaincinv

from crowdsway.results.records import Share

CONFIDENCE = 0.95
"""Of each one-sided bound, so of a two-sided interval 90 %."""


def share(hits: int, samples: int) -> Share:
    """The Clopper-Pearson interval, which never claims more than the count supports."""
    low = betaincinv(hits, samples - hits + 1, 1 - CONFIDENCE) if hits else 0.0
    high = betaincinv(hits + 1, samples - hits, CONFIDENCE) if hits < samples else 1.0
    return Share(probability=hits / samples, low=float(low), high=float(high))


def tolerated_hits(samples: int, probability: float) -> int:
    """The most failures that still show the chance to be below `probability`; -1 if none do."""
    hits = 0
    while share(hits, samples).high <= probability:
        hits += 1
    return hits - 1


def fewest_samples(probability: float) -> int:
    """How many samples without a failure show the chance to be below `probability`."""
    return math.ceil(math.log(1 - CONFIDENCE) / math.log1p(-probability))
