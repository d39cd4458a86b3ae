"""Reads a list whose counties are numbers."""

from portal.region import fips, states
from portal.tables.reader import Row, Table


def are_census_codes(table: Table) -> bool:
    """Other numberings overlap the Census Bureau's, so every code must be one of its, and in its row's state."""
    if "county" not in table.places:
        return False
    codes = table.sources["county"][0].cells
    listed_states = table.sources["state"][0].cells if "state" in table.places else [""] * len(codes)
    agreements = [_agrees(code, state) for code, state in zip(codes, listed_states, strict=True) if code]
    return bool(agreements) and all(agreements)


def _agrees(code: str, state: str) -> bool:
    county = fips.county(code)
    return county is not None and states.code(state) in ("", county.state)


def spell_out(row: Row) -> None:
    if county := fips.county(row["county"]):
        row.cells["county"] = county.name
        row.cells["state"] = county.state
