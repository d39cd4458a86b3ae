"""Recognises a list's counties, also where they are numbers or go by another word."""

import re
from collections.abc import Mapping

from portal.region import fips, states
from portal.tables import cells as values
from portal.tables import contents
from portal.tables.reader import Row, Table
from portal.tables.words import words

# The Census Bureau adds a county now and then, so a few codes may be unknown.
LEAST_KNOWN = 0.75
# Each of New York City's boroughs is a county. Most other boroughs are towns.
SURELY_A_COUNTY = re.compile(r"(?i)\b(county|parish)\b|^(manhattan|brooklyn|queens|(the )?bronx|staten island)$")


def _names_or_codes(cells: contents.Cells) -> float:
    """Names fit better than codes."""
    return max(contents.WORDS.fit(cells), 0.7 * contents.share(fips.county)(cells))


COUNTIES = contents.Contents(_names_or_codes)


def are_counties(header: str, found: Mapping[str, contents.Cells]) -> bool:
    """Under a header such as "Jurisdiction", most cells must say that they are."""
    cells = list(filter(None, found["county"]))
    return "county" in words(header) or (bool(cells) and contents.share(SURELY_A_COUNTY.search)(cells) > 0.5)


def is_number(cell: str) -> bool:
    return values.number(cell) is not None


def are_census_codes(table: Table) -> bool:
    """Other numberings overlap the Census Bureau's, so most of the numbers must be its codes, in their rows' states."""
    if "county" not in table.places:
        return False
    cells = table.sources["county"][0].cells
    listed_states = table.sources["state"][0].cells if "state" in table.places else [""] * len(cells)
    counties = [_county(cell, state) for cell, state in zip(cells, listed_states, strict=True) if is_number(cell)]
    known = [county for county in counties if county]
    return bool(known) and len(known) >= LEAST_KNOWN * len(counties)


def _county(code: str, state: str) -> fips.CodedCounty | None:
    county = fips.county(code)
    return county if county and states.code(state) in ("", county.state) else None


def spell_out(row: Row) -> None:
    if county := _county(row["county"], row["state"]):
        row.cells["county"] = county.name
        row.cells["state"] = county.state
