"""One of our columns, and how well a header's words say that it is meant."""

from collections.abc import Callable, Mapping
from copy import copy

from portal.region.rules import fold
from portal.tables.contents import ANYTHING, Cells, Contents
from portal.tables.words import ELSEWHERE_WORDS, FILLER_WORDS, SUBJECT_WORDS, words

# A header that is our own name for the column beats any other.
OWN_NAME = 1.5
# What each later phrase loses, and what a header loses for each word besides its phrase.
LATER_PHRASE = 0.02
USUAL_WORD = 0.03
LESSER_WORD = 0.15
OTHER_WORD = 0.3
OTHER_SUBJECT = 0.6
# They mark a column's code, its first draft or its second line.
LESSER_WORDS = {"2", "4", "code", "id", "initial", "original", "secondary", "short"}


class Column:
    """A column by our name.

    `others` are phrases that mean it too, likeliest first, with commas between them. A header needs all the words of
    one, in any order and form. `often_with` are words that may come with a phrase. If the column is `strict`, no
    others may. One that `matters` is never guessed at in silence. One that is `by_hand` is only read when a person
    names it. One that is `second_to` another is looked for last, and only in a file that has that other.
    One that `refines` another is taken, if it can be, from a column that tells rows apart.
    One that is the `number_of` another may be headed only "Number", if it stands beside that other.
    A file should have one of the columns that are `one_of` the same thing, so with none, any lookalike is asked about.
    `never_with` are words that rule a header out, whatever its cells.
    Times happen in the order of their columns, except for one that may come `at_any_time` after the first.
    `is_borne_out` can reject a guess, given its header and the cells of every column found, by our names.
    """

    def __init__(
        self,
        name: str,
        others: str = "",
        *,
        required: bool = False,
        holds: Contents = ANYTHING,
        often_with: str = "",
        strict: bool = False,
        matters: bool = False,
        by_hand: bool = False,
        second_to: str = "",
        refines: str = "",
        number_of: str = "",
        one_of: str = "",
        at_any_time: bool = False,
        is_borne_out: Callable[[str, Mapping[str, Cells]], bool] = lambda header, found: True,
        never_with: str = "",
    ) -> None:
        self.name = name
        self.required = required
        self.holds = holds
        self.strict = strict
        self.matters = matters or required
        self.by_hand = by_hand
        self.second_to = second_to
        self.refines = refines
        self.number_of = number_of
        self.one_of = one_of
        self.at_any_time = at_any_time
        self.is_borne_out = is_borne_out
        self._never_with = words(never_with)
        self.headers = [header.strip() for header in [*others.split(","), name] if header.strip()]
        self._phrases = list(dict.fromkeys(map(words, self.headers)))
        usual = [word for text in often_with.split() for word in words(text)]
        self._usual = frozenset(["1", "primary", *usual]).union(*self._phrases)

    def as_one_of(self, thing: str) -> "Column":
        column = copy(self)
        column.one_of = thing
        return column

    def named_by(self, header: str, ignoring: frozenset[str] = frozenset()) -> float:
        """How well the header's words fit: 1 for the likeliest phrase alone, and 0 for none."""
        if self.by_hand or not header:
            return 0
        if fold(header) == fold(self.name):
            return OWN_NAME
        given = words(header)
        scores = [
            1 - LATER_PHRASE * rank - self._cost(given - phrase - ignoring, phrase)
            for rank, phrase in enumerate(self._phrases)
            if phrase <= given
        ]
        return max([0, *scores])

    def is_ruled_out_by(self, header: str) -> bool:
        return bool(self._never_with & words(header))

    def is_mentioned_in(self, header: str) -> bool:
        return self._phrases[0] <= words(header) and not words(header) & ELSEWHERE_WORDS

    def _cost(self, extra: frozenset[str], phrase: frozenset[str]) -> float:
        # "Description" alone may be a call's type, but with any other word it describes something else.
        is_strict = self.strict or phrase <= FILLER_WORDS
        cost = 0.0
        for word in extra - FILLER_WORDS:
            if word in self._usual:
                cost += USUAL_WORD
            elif is_strict or word in ELSEWHERE_WORDS:
                cost += 1
            elif word in SUBJECT_WORDS:
                cost += OTHER_SUBJECT
            elif word in LESSER_WORDS or len(word) == 1:
                cost += LESSER_WORD
            else:
                cost += OTHER_WORD
        return cost
