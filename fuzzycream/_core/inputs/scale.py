"""The sign that scores were given on another scale than 0 to 100."""

import numpy as np
from numpy.typing import ArrayLike

LOW_SCORE = 10.0  # scores that never pass this were probably given out of 10, 5 or 1


def scale_doubt(scores: ArrayLike) -> str | None:
    """A warning's text, if no score is above 10. Zeros mean the same on every scale."""
    highest = np.fmax.reduce(np.asarray(scores, float), axis=None, initial=0.0)
    if not 0 < highest <= LOW_SCORE:
        return None
    return (
        f"no score is above {highest:g}, but the scale is 0–100. If they were given on a smaller "
        "scale, such as 0–10, convert them first."
    )
