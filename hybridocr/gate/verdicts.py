"""Each candidate's chance to be right, and to do harm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hybridocr.model.folder import Model
from hybridocr.model.lexicon.lexicon import TITLE
from hybridocr.text.candidates import Candidate
from hybridocr.weigh.features import FEATURES
from hybridocr.weigh.scorer import START

# Garbage may give way to a fair guess. A word, name, number or stop does so only to a good one, and so for a deletion.
_HARM_IF_MEANT = 0.25
# A wrong guess does harm even in the place of a misread, for it hides that misread.
_WRONG_GUESS, _WRONG_NAME, _WRONG_NUMBER = 0.25, 1.0, 1.5
_MOSTLY_GARBAGE = 0.1, 0.14  # the noise at which no reader trusts a word anyway
_IF_SPECIALISED = 0.4
_DOUBT_OF_A_WORD = 4.0  # lets near certainty repair an unlisted word under any caution
_PRONOUNCEABLE = -3.0  # nats a character


@dataclass(slots=True)
class Verdict:
    candidate: Candidate
    right: float  # the chance that it is what was printed
    harm: float  # the chance that it makes the text worse


def judge(model: Model, candidates: Sequence[Candidate], rows: np.ndarray) -> list[Verdict]:
    if model.is_trained:
        right, harm = (1 / (1 + np.exp(-trees.log_odds(rows, FEATURES))) for trees in model.gates)
        harm = np.maximum(harm, _least_harm(rows, right) * (_IF_SPECIALISED if model.manifest.specialised else 1))
    else:
        right = _judge_without_model(rows)
        harm = 1 - right
    return list(map(Verdict, candidates, right.tolist(), harm.tolist()))


def _least_harm(rows: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The trees are surer than other people's texts warrant, so what may have been meant has a floor."""
    column = dict(zip(FEATURES, rows.T, strict=True))
    length, digits, mark_class = column["old_length"], column["old_digits"], column["old_mark_class"]
    is_plain = (mark_class == 0) & (column["old_words"] == 1) & (column["old_marks"] == 0)
    is_title = column["old_shape"] == TITLE
    is_pronounceable = (column["old_characters"] > _PRONOUNCEABLE) & (is_plain | is_title)
    is_variant = (column["new_trusted"] >= 2) & (column["new_typical"] < -12)  # of a name that the document has often
    is_listed = (column["old_valid"] == 1) | (is_plain & (length == 1))
    is_word = is_listed | (is_pronounceable & ~is_variant)
    is_deleted = (column["new_length"] == 0) & (mark_class == 0)
    is_number = (2 * digits >= length) | ((digits > 0) & (length <= 3))
    is_meant = is_listed | is_number | is_deleted | ((mark_class >= 2) & (mark_class <= 5))
    changes_letters = (column["only_marks"] == 0) & (column["only_case"] == 0)
    is_name = is_word & is_title & (length > 1) & (column["position"] != START) & changes_letters
    any_guess = np.interp(column["noise"], _MOSTLY_GARBAGE, (_WRONG_GUESS, 0))
    if_wrong = np.select([is_number & changes_letters, is_name], [_WRONG_NUMBER, _WRONG_NAME], any_guess)
    unless_certain = np.minimum(_HARM_IF_MEANT, _DOUBT_OF_A_WORD * (1 - right))
    return np.maximum(np.select([is_meant, is_word], [_HARM_IF_MEANT, unless_certain]), if_wrong * (1 - right))


def _judge_without_model(rows: np.ndarray) -> np.ndarray:
    """Only a long word that no list has, one likely confusion away from a single common one."""
    column = dict(zip(FEATURES, rows.T, strict=True))
    unknown = (column["old_typical"] < -30) & (column["old_valid"] == 0) & (column["old_times_read"] < 3)
    plain = (
        (column["old_length"] >= 5)
        & (column["old_shape"] != TITLE)
        & (column["units"] == 1)
        & (column["new_words"] == 1)
    )
    near = (column["confusions"] == 1) & (column["general_cost"] < 7.5) & (column["same_last"] == 1)
    return 0.9 * column["posterior"] * (unknown & plain & near & (column["new_frequency"] > -14.5))
