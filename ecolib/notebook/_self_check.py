"""Feedback on a reader's answer to an exercise."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike


def self_check(
    answer: ArrayLike | None,
    expected: ArrayLike,
    *,
    tolerance: ArrayLike,
    hint: str,
    slips: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Say whether an answer is right, without giving the right one away.

    Parameters
    ----------
    answer
        The reader's number or array; ``None`` while the exercise is unanswered.
    expected, tolerance
        Any answer within ``tolerance`` of ``expected``, in every element, is right.
    hint
        Advice for a wrong answer.
    slips
        Maps more particular advice to the wrong answer that calls for it.

    Examples
    --------
    >>> slips = {"That is the variance.": 4.0}
    >>> self_check(4.02, 2.0, tolerance=0.1, hint="Square the deviations.", slips=slips)
    Not yet. That is the variance.
    """
    if answer is None:
        print("Unanswered: fill in the code above and run it again.")
        return
    try:
        given = np.asarray(answer, dtype=float)
    except (TypeError, ValueError):
        print("Not yet. The answer should be a number or an array of numbers.")
        return

    def matches(target: ArrayLike) -> bool:
        same_shape = np.shape(target) == given.shape
        return same_shape and bool(
            np.all(np.abs(given - np.asarray(target)) <= np.asarray(tolerance))
        )

    if given.shape != np.shape(expected):
        print(f"Not yet. The answer should have shape {np.shape(expected)}, not {given.shape}.")
    elif matches(expected):
        print("Correct.")
    else:
        advice = next((text for text, wrong in (slips or {}).items() if matches(wrong)), hint)
        print(f"Not yet. {advice}")
