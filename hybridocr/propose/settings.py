"""The thresholds of the search for candidates. Costs and margins are in nats."""

from dataclasses import dataclass

from hybridocr.model.search.tables import Effort


@dataclass(frozen=True)
class ProposeSettings:
    # How far a candidate may lie behind the original before its context is consulted. Context seldom makes up more.
    slack: float = 5.0
    slack_in_noise: float = 7.0
    # A word that fits its neighbours has little to fear from another: its slack shrinks by this share of its gain.
    fit_share: float = 0.7
    least_slack: float = 1.5
    # A frequency. Commoner words tell little of a document's misreads, so they wait for the second reading.
    common_word: float = 1e-5
    # The first reading need only find the usual repairs; the second has to find them all.
    first_search: Effort = Effort(8, 7.0, 2, 3.0)
    second_search: Effort = Effort(128, 13.0, 6, 3.5)
    # A text of no more units than this takes no time to search, so its search is wider.
    few_units: int = 100
    wide_search: Effort = Effort(256, 16.0, 6, 3.5)
    # Among the user's or the document's words, which are few.
    own_words_search: Effort = Effort(16, 9.0, 5, 8.0)
    # Among the web's names. What a document has this often is its own, and most names are two edits from another.
    names_search: Effort = Effort(12, 8.0, 1, 1.0)
    times_for_a_name: int = 3
    dearest_in_a_name: float = 8.5
    # The search finds each word that one confusion of less than this cost explains. Above the second, a cost is a guess
    # for want of training pairs, and counts for a third.
    searched_edit: float = 7.0
    dearest_edit: float = 9.0
    # In the second reading, for an unlisted word or a noisy place.
    more_slack: float = 1.5
    # A better candidate of the first reading is the one to rival: the slack shrinks by this share of its lead.
    lead_share: float = 0.55
    # A candidate goes on to the next reading if, at the document's own costs, its margin is below this.
    carried_margin: float = 5.0


PROPOSE = ProposeSettings()
