"""Steering the wear of a document's pages towards an error rate, from what the engine made of the pages before."""

import math

_START, _MOST_SEVERE = 0.9, 3.0
_GAIN, _LARGEST_STEP = 0.22, 0.45  # in severity; a step of 0.3 about doubles the errors
_TOLERANCE = 2.0
_TRIES = 4


class Steady:
    """Takes every page as it comes, so that none is read twice."""

    def __init__(self, severity: float) -> None:
        self.severity = severity

    def accepts(self, errors: int, characters: int) -> bool:
        return True


class Calibration:
    def __init__(self, target: float) -> None:
        self.severity = _START if target else 0.0
        self._target = target
        self._errors = self._characters = self._tries = 0

    def accepts(self, errors: int, characters: int) -> bool:
        """Whether to keep a page that was read at `severity`, which then changes for the next one."""
        expected = self._target * characters
        # The few errors added keep chance on a short page from looking like a trend.
        excess = (errors + 3) / (expected + 3)
        too_bad = excess > _TOLERANCE and self.severity > 0
        too_good = excess < 1 / _TOLERANCE and self.severity < _MOST_SEVERE and not self._characters
        self._tries += 1
        accepted = not (too_bad or too_good) or self._tries >= _TRIES
        if accepted:
            self._errors, self._characters, self._tries = self._errors + errors, self._characters + characters, 0
        owed = self._target * self._characters - self._errors
        aim = min(max(expected + owed / 2, expected / 2), expected * 1.5)
        step = _GAIN * math.log((aim + 3) / (errors + 3))
        self.severity = min(max(self.severity + min(max(step, -_LARGEST_STEP), _LARGEST_STEP), 0), _MOST_SEVERE)
        return accepted
