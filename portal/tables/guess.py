"""Decides which of a file's columns is which of ours, by its header's words and by its cells."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta

from portal.tables.columns import OWN_NAME, Column
from portal.tables.contents import MOMENTS, NUMBERED
from portal.tables.sample import Sample
from portal.tables.words import words

# The least that a header's words must score, that its cells must fit, and that the two must come to.
LEAST_NAMED = 0.35
LEAST_FIT = 0.4
LEAST_SCORE = 0.5
# Words or cells this good are evidence alone.
WELL_NAMED = 0.75
WELL_FITTING = 0.75
# What cells can add to a score, or take from it.
CELLS_WEIGHT = 0.8
CLOSE = 0.015
# A column that matters wins a header from one that doesn't, unless that one fits it this much better.
FIRST_CLAIM = 0.2
# Cells that fit this much better than those of a well-named column put that one in doubt.
PLAINER_BY = 0.2
# Of two times that are out of order, one whose header fits this much better is believed.
BETTER_NAMED_BY = 0.1
# A call's later times come within this of its first. A column of lengths, read as times of day, doesn't.
LATER_TIMES_WITHIN = timedelta(hours=4)
CLOCKS_DIFFER_BY = timedelta(minutes=10)
BARE_NUMBER = re.compile(r"(?i)number|num|nbr|no\.?|#")
# A street's direction may stand between its number and its name.
NUMBER_WITHIN = 2


@dataclass(frozen=True)
class Question:
    """A guess that matters, and that a person must settle."""

    column: str
    # The likeliest first.
    headers: list[str]
    may_be_absent: bool

    def __str__(self) -> str:
        named = [f"“{header}”" for header in self.headers]
        if len(named) == 1:
            return f"Is {named[0]} the column for {self.column}?"
        return f"Which is the column for {self.column}: {', '.join(named[:-1])} or {named[-1]}?"


def _score(column: Column, sample: Sample) -> float:
    """Gives 0 where the sample can't be that column."""
    if column.is_ruled_out_by(sample.wording) or (sample.holds_named_times and column.holds is not MOMENTS):
        return 0
    named = sample.naming(column)
    if named < LEAST_NAMED:
        # Hospitals' names have the words of kinds in them, but "Main site name" is no kind.
        is_anothers_name = "name" in words(sample.wording) - words(column.name)
        is_told = column.holds.is_telling and not sample.is_about_something_else and not is_anothers_name
        told = (sample.fit(column.holds) or 0) if is_told else 0
        return LEAST_SCORE + (told - WELL_FITTING) / 2 if told >= WELL_FITTING else 0
    fit = sample.fit(column.holds)
    if fit is None:
        # With no cells to bear it out, a loose header is too little.
        return 0 if named < (WELL_NAMED if column.matters else LEAST_SCORE) else named - 0.2
    if named < WELL_NAMED and fit < column.holds.least_if_loosely_named:
        return 0
    if fit < LEAST_FIT:
        # Our own column with bad cells is still ours, and its rows say what is wrong with them.
        says_nothing = column.matters and not column.required and not sample.tells_rows_apart
        return LEAST_SCORE - CLOSE / 2 if named == OWN_NAME and not says_nothing else 0
    score = named + CELLS_WEIGHT * (fit - 0.75)
    return score if score >= LEAST_SCORE else 0


def _claim(score: float, column: Column, sample: Sample) -> tuple[bool, float]:
    """Every row should have what matters, so for that a nearly empty column comes last, whatever its header."""
    says_nothing = column.matters and sample.is_nearly_empty
    if column.refines and not (sample.judged and sample.tells_rows_apart):
        says_nothing = True
    return not says_nothing, score + FIRST_CLAIM * column.matters


def _may_follow(later: Sample, earlier: Sample) -> bool:
    return (later.usually_after(earlier) or timedelta()) >= timedelta()


def _follows(later: Sample, earlier: Sample) -> bool:
    """Whether the two are in order and, where either has no date, near enough to be times of one call."""
    if later.holds_days:
        return False
    gap = later.usually_after(earlier)
    if gap is not None and (later.holds_clocks or earlier.holds_clocks):
        return gap < LATER_TIMES_WITHIN or gap > timedelta(days=1) - CLOCKS_DIFFER_BY
    return _may_follow(later, earlier)


def _is_a_stamp_beside(sample: Sample, other: Sample) -> bool:
    """Whether it tells when the records were kept: most rows share it, though the other puts them days away."""
    return sample.is_mostly_one_value and _is_evidence(other) and other.is_days_from(sample)


def _is_evidence(time: Sample) -> bool:
    """Whether it can show that another time is wrong. A time of day may be a length."""
    return not (time.holds_clocks or time.holds_days or time.is_mostly_one_value)


def _gives_another_day(other: Sample, taken: Sample) -> bool:
    """An export may put a time of day on the day of its upload, and keep the true date beside it."""
    if not other.is_about_the_same_as(taken) or other.holds_clocks or taken.holds_clocks:
        return False
    return other.is_days_from(taken)


class Guess:
    def __init__(self, columns: Sequence[Column], samples: Sequence[Sample], chosen: Mapping[str, int | None]) -> None:
        """`chosen` is what a person has said: for one of our columns, its place in a row, or None for none."""
        unsaid = [column for column in columns if column.name not in chosen]
        self._open = [column for column in unsaid if not column.second_to]
        self._columns = columns
        self._times = [column for column in columns if column.holds is MOMENTS]
        self._samples = [sample for sample in samples if sample.header]
        self.found = {name: samples[place] for name, place in chosen.items() if place is not None}
        # For a time that is split over two columns, its date and its time of day.
        self.split: dict[str, tuple[Sample, Sample]] = {}
        self._outvoted: list[Sample] = []
        self._pair_split_times()
        self._take_best_scores()
        self._take_bare_numbers()
        self._drop_what_isnt_borne_out()
        self._prefer_descriptions()
        self._drop_outvoted_times()
        # Found now, since the times that dispute a first one are about to be dropped.
        self._disputed = [column for column in self._times if column.matters and self._is_disputed(column)]
        self._drop_times_out_of_order()
        self._take_named_times()
        self._take_times_by_order()
        self.questions = list(self._questions())
        # After the questions, so that being a second doesn't hide a column that may be the first.
        for column in unsaid:
            if column.second_to in self.found:
                self._take_second(column)

    @property
    def unused(self) -> list[Sample]:
        used = [*self.found.values(), *(sample for pair in self.split.values() for sample in pair)]
        return [sample for sample in self._samples if sample not in used]

    @property
    def times_of_day(self) -> list[Sample]:
        """For each time that was found, the column that has its clock."""
        return [self._time_of(column) for column in self._times if column.name in self.found]

    def loose_guesses(self) -> Iterator[str]:
        """Says where a header has the right word, but is about something else too, as "Station address" is."""
        for column in self._open:
            sample = self.found.get(column.name)
            if sample is None or column.holds.is_telling:
                continue
            named = sample.naming(column)
            if named < LEAST_SCORE and (named or sample.holds_named_times):
                yield f"“{sample.header}” was read as {column.name}, but may mean something else. Check the preview."

    def _take_best_scores(self) -> None:
        scores = [(_score(column, sample), column, sample) for column in self._open for sample in self._samples]
        unused = self.unused
        scores.sort(key=lambda option: _claim(*option), reverse=True)
        for score, column, sample in scores:
            if score > 0 and column.name not in self.found and sample in unused:
                self.found[column.name] = sample
                self._pair_split_times()
                unused = self.unused

    def _take_bare_numbers(self) -> None:
        """A "Number" beside a street that has none is the house's, unless it is in order and so can be the row's ID."""
        for column in filter(self._is_lacking, self._open):
            street = self.found.get(column.number_of)
            if street is None or (street.fit(NUMBERED) or 0) > 0.5:
                continue
            for sample in self._samples:
                is_beside = 0 < abs(street.place - sample.place) <= NUMBER_WITHIN
                if is_beside and BARE_NUMBER.fullmatch(sample.header) and self._gives_way(sample, column):
                    self.found = {name: taken for name, taken in self.found.items() if taken is not sample}
                    self.found[column.name] = sample
                    self._take_best_scores()

    def _gives_way(self, sample: Sample, column: Column) -> bool:
        if (sample.fit(column.holds) or 0) < WELL_FITTING or sample.holds_row_numbers:
            return False
        is_a_guess = any(self.found.get(other.name) is sample for other in self._open)
        return sample in self.unused or (is_a_guess and not sample.is_in_order)

    def _drop_what_isnt_borne_out(self) -> None:
        """What is dropped may then be another of our columns."""
        cells = {name: sample.cells for name, sample in self.found.items()}
        taken = [column for column in self._open if column.name in self.found]
        rejected = [column for column in taken if not column.is_borne_out(self.found[column.name].wording, cells)]
        for column in rejected:
            self._drop(column)
            self._open.remove(column)
        if rejected:
            self._take_best_scores()

    def _take_second(self, column: Column) -> None:
        fitting = [sample for sample in self.unused if sample.judged and _score(column, sample)]
        if fitting:
            # One that is the same in every row has the least to add.
            self.found[column.name] = max(fitting, key=lambda sample: (sample.tells_rows_apart, _score(column, sample)))

    def _prefer_descriptions(self) -> None:
        """A well-named column of codes gives way to the one that spells them out, whatever that one's header."""
        for column in self._open:
            for sample in self._plainer(column):
                taken = self.found[column.name]
                if len(taken.values) < len(taken.filled) and sample.groups_rows_like(taken):
                    self.found[column.name] = sample
                    break

    def _plainer(self, column: Column) -> list[Sample]:
        """The unused columns whose cells say that they are this one far better than the taken one's do."""
        taken = self.found.get(column.name)
        if taken is None or not column.matters or not column.holds.is_telling or column.required:
            return []
        enough = max(WELL_FITTING, (taken.fit(column.holds) or 0) + PLAINER_BY)
        full = [sample for sample in self.unused if not sample.is_nearly_empty and _score(column, sample)]
        return [sample for sample in full if (sample.fit(column.holds) or 0) >= enough]

    def _finer(self, column: Column) -> list[Sample]:
        """The taken columns that refine this one, and tell rows apart."""
        finer = [self.found.get(other.name) for other in self._open if other.refines == column.name]
        return [sample for sample in finer if sample and sample.tells_rows_apart]

    def _is_refined(self, column: Column) -> bool:
        """Whether the headers of both it and a finer column fit, so that a third has nothing to add."""
        finer = [sample for sample in self._finer(column) if not sample.is_nearly_empty]
        both = [self.found[column.name], *finer]
        return bool(finer) and all(sample.naming(column) >= LEAST_SCORE for sample in both)

    def _pair_split_times(self) -> None:
        """Pairs "Start date" with "Start time", whichever of the two was taken for the start."""
        for column in self._times:
            taken = self.found.get(column.name)
            if taken is None or column.name in self.split:
                continue
            for other in filter(taken.is_about_the_same_as, self._samples):
                if taken.holds_days and other.holds_clocks:
                    self.split[column.name] = taken, other
                elif taken.holds_clocks and other.holds_days:
                    self.split[column.name] = other, taken

    def _take_named_times(self) -> None:
        """A file's one list of units and times, headed only "Units", gives the first time after the call's own."""
        lists = [sample for sample in self._samples if sample.holds_named_times]
        column = next((column for column in self._times if not column.matters), None)
        if len(lists) == 1 and lists[0] in self.unused and column and self._is_lacking(column):
            self.found[column.name] = lists[0]

    def _take_times_by_order(self) -> None:
        """Where the words say nothing, and there is a column for each time that matters, the earlier comes first."""
        wanted = [column for column in self._times if column.matters and self._is_lacking(column)]
        spare = self._could_be(wanted[0]) if wanted else []
        if len(wanted) == len(spare):
            in_order = sorted(spare, key=lambda sample: sample.usually_after(spare[0]) or timedelta())
            self.found |= {column.name: sample for column, sample in zip(wanted, in_order, strict=True)}
            self._pair_split_times()

    def _is_lacking(self, column: Column) -> bool:
        return column in self._open and column.name not in self.found

    def spare_times(self) -> list[Sample]:
        times = [sample for sample in self.unused if sample.holds_clocks or (sample.fit(MOMENTS) or 0) > 0.8]
        times = [sample for sample in times if sample.judged and not sample.is_about_something_else]
        # An export may give one time both whole and in parts.
        taken = [self.found[column.name] for column in self._times if column.name in self.found]
        return [sample for sample in times if not any(map(sample.is_about_the_same_as, taken))]

    def _could_be(self, column: Column) -> list[Sample]:
        """The spare times that come where this one would: after those before it, and before those after it."""
        spare = [sample for sample in self.spare_times() if not sample.holds_days and sample not in self._outvoted]
        for other in self._times:
            if other.name in self.found:
                comes_later = self._times.index(other) > self._times.index(column)
                time = self._time_of(other)
                spare = [each for each in spare if (_follows(time, each) if comes_later else _may_follow(each, time))]
        return spare

    def _drop_outvoted_times(self) -> None:
        """A time that breaks the order of better-named ones gives way, as the time when a record was made does."""
        for column in sorted(self._times, key=self._naming):
            while self._is_outvoted(column):
                self._outvoted.append(self.found[column.name])
                self._drop(column)
                self._take_next_best(column, self._outvoted)

    def _naming(self, column: Column) -> float:
        if column.name not in self.found:
            return 0
        return min(1, self.found[column.name].naming(column)) if column in self._open else 1

    def _leads_against(self, column: Column) -> list[float]:
        """For each time that contradicts the guess at this one, how much better named it is."""
        taken = self.found.get(column.name)
        if taken is None or column not in self._open or column.required or taken.naming(column) == OWN_NAME:
            return []
        others = [other for other in self._times if other is not column and other.name in self.found]
        return [self._naming(other) - self._naming(column) for other in others if self._contradicts(other, column)]

    def _contradicts(self, other: Column, column: Column) -> bool:
        time = self._time_of(column)
        if time.holds_clocks or not _is_evidence(self._time_of(other)):
            return False
        earlier, later = sorted([column, other], key=self._times.index)
        is_in_order = later.at_any_time or _may_follow(self._time_of(later), self._time_of(earlier))
        return not is_in_order or _is_a_stamp_beside(time, self._time_of(other))

    def _is_outvoted(self, column: Column) -> bool:
        leads = [lead for lead in self._leads_against(column) if lead > 0]
        return len(leads) > 1 or any(lead > BETTER_NAMED_BY for lead in leads)

    def _is_disputed(self, column: Column) -> bool:
        return any(lead > -BETTER_NAMED_BY for lead in self._leads_against(column))

    def _drop_times_out_of_order(self) -> None:
        """A later time that isn't one, such as "Response time" that is a length, or a date with no time, is dropped."""
        taken = [column for column in self._times if column.name in self.found]
        # With nothing before it, a "Response date" is when the call came.
        if taken and taken[0] not in self._times[:2] and self._is_a_guess(taken[0]) and not self.spare_times():
            self._drop(taken.pop(0))
        for column in taken[1:]:
            tried = []
            while column.name in self.found and self._is_out_of_order(column, taken[0]):
                tried.append(self.found[column.name])
                self._drop(column)
                self._take_next_best(column, tried)

    def _is_out_of_order(self, column: Column, first: Column) -> bool:
        return self._is_a_guess(column) and not _follows(self._time_of(column), self._time_of(first))

    def _take_next_best(self, column: Column, tried: list[Sample]) -> None:
        left = [sample for sample in self.unused if sample not in tried and _score(column, sample)]
        if left:
            self.found[column.name] = max(left, key=lambda sample: _score(column, sample))
            self._pair_split_times()

    def _is_a_guess(self, column: Column) -> bool:
        return column in self._open and not column.matters and self.found[column.name].naming(column) != OWN_NAME

    def _drop(self, column: Column) -> None:
        del self.found[column.name]
        self.split.pop(column.name, None)

    def _time_of(self, column: Column) -> Sample:
        return self.split[column.name][1] if column.name in self.split else self.found[column.name]

    def _questions(self) -> Iterator[Question]:
        for column in self._open:
            doubtful = self._doubtful(column) if column.matters else self._last_resorts(column)
            if doubtful:
                yield Question(column.name, [sample.header for sample in doubtful[:4]], not column.required)

    def has_one_of(self, thing: str) -> bool:
        taken = [self.found.get(column.name) for column in self._columns if column.one_of == thing]
        return any(sample and sample.filled for sample in taken)

    def _last_resorts(self, column: Column) -> list[Sample]:
        if not column.one_of or self.has_one_of(column.one_of):
            return []
        return self._suggestive(column)

    def _doubtful(self, column: Column) -> list[Sample]:
        """The columns among which a person must choose, if there is any doubt."""
        taken = self.found.get(column.name)
        if taken is None:
            return self._lookalikes(column)
        score = _score(column, taken)
        rivals = [sample for sample in self.unused if abs(_score(column, sample) - score) < CLOSE]
        rivals = [sample for sample in rivals if score and sample.judged and not sample.groups_rows_like(taken)]
        rivals = [sample for sample in rivals if taken.is_nearly_empty or not sample.is_nearly_empty]
        # "Actual end" shows that a plain "End" may be only a plan.
        rivals += [sample for sample in self.unused if sample.corrects(taken)]
        if not self._is_refined(column):
            rivals += self._plainer(column)
        if column.holds is MOMENTS and column.name not in self.split:
            rivals += [sample for sample in self.unused if _gives_another_day(sample, taken)]
        if column.holds is MOMENTS and taken.is_mostly_one_value:
            rivals += [sample for sample in self.spare_times() if _is_a_stamp_beside(taken, sample)]
        if taken.is_nearly_empty:
            rivals += self._lookalikes(column)
        elif not taken.tells_rows_apart:
            rivals += self._more_telling(column, in_doubt=bool(rivals))
        if rivals or column in self._disputed:
            return [taken, *dict.fromkeys(rivals)]
        # A bad time is reported with its row. Any other column that holds the wrong thing would be read in silence.
        holds_something_else = (
            column.holds is not MOMENTS and taken.judged and (taken.fit(column.holds) or 0) < LEAST_FIT
        )
        is_ambiguous = taken.naming(column) != OWN_NAME and column.holds.are_ambiguous(taken.filled)
        return [taken] if (holds_something_else or is_ambiguous) and not column.required else []

    def _lookalikes(self, column: Column) -> list[Sample]:
        if column.holds is MOMENTS:
            return self._could_be(column)
        unused = [sample for sample in self.unused if sample.tells_rows_apart and not sample.holds_serial_numbers]
        unused = [sample for sample in unused if not column.is_ruled_out_by(sample.wording)]
        if not column.required:
            # A geocoder repeats the address under a header of its own.
            taken = [sample.cells for sample in self.found.values()]
            unused = [sample for sample in unused if sample.cells not in taken]
        enough = LEAST_FIT if column.required else WELL_FITTING
        fitting = [sample for sample in unused if (sample.fit(column.holds) or 0) >= enough]
        # Its cells are too common a kind to say anything without its word.
        if column.strict:
            return [sample for sample in fitting if column.is_mentioned_in(sample.wording)]
        fitting = [sample for sample in fitting if not sample.is_about_something_else]
        named = [sample for sample in unused if sample.naming(column) >= WELL_NAMED and len(sample.values) > 1]
        return list(dict.fromkeys([*named, *fitting, *self._suggestive(column)]))

    def _more_telling(self, column: Column, in_doubt: bool) -> list[Sample]:
        """What to offer beside a column that is the same in every row."""
        varied = [sample for sample in self.unused if len(sample.values) > 1 and column.holds.is_telling]
        offered = [sample for sample in varied if sample.naming(column) >= WELL_NAMED and _score(column, sample)]
        offered += self._suggestive(column)
        if not offered and not in_doubt:
            return []
        # One that refines it is read anyway, so it is no reason to ask, but it may be the best answer.
        return [*self._finer(column), *offered]

    def _suggestive(self, column: Column) -> list[Sample]:
        return [sample for sample in self.unused if column.holds.are_suggestive(sample.filled)]
