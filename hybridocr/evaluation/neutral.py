"""The figures without conventions, and whether they tell another story than the plain ones."""

from typing import Any

from hybridocr.evaluation.counts import rate

_MUCH_OF_THE_ERRORS = 0.2
_MUCH_OF_THE_CUT = 0.05
_KEPT = "name", "cer", "wer", "character_errors", "word_errors", "fixed", "broken", "marks_broken", "documents_worse"


def neutral_figures(plain: list[dict[str, Any]], neutral: list[dict[str, Any]]) -> dict[str, Any]:
    """Both have an entry a system, the OCR first.

    Characters decide, since neutral word figures also overlook case and punctuation, which may be real misreads.
    """
    errors = [(own["character_errors"], other["character_errors"]) for own, other in zip(plain, neutral, strict=True)]
    shares = [max(rate(counted - left, counted), 0) for counted, left in errors]
    shifts = [abs(rate(counted, errors[0][0]) - rate(left, errors[0][1])) for counted, left in errors]
    return {
        "matters": max(shares) >= _MUCH_OF_THE_ERRORS or max(shifts) >= _MUCH_OF_THE_CUT,
        "systems": [
            {key: system[key] for key in _KEPT} | {"conventions_share": share}
            for system, share in zip(neutral, shares, strict=True)
        ],
    }
