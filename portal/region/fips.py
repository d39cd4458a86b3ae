"""The Census Bureau's five-digit codes for counties."""

from functools import cache
from typing import NamedTuple

from portal.region import outlines

# A county's code starts with its state's.
STATE_CODES = """
    01AL 02AK 04AZ 05AR 06CA 08CO 09CT 10DE 11DC 12FL 13GA 15HI 16ID 17IL 18IN 19IA 20KS 21KY 22LA 23ME 24MD 25MA
    26MI 27MN 28MS 29MO 30MT 31NE 32NV 33NH 34NJ 35NM 36NY 37NC 38ND 39OH 40OK 41OR 42PA 44RI 45SC 46SD 47TN 48TX
    49UT 50VT 51VA 53WA 54WV 55WI 56WY 60AS 66GU 69MP 72PR 78VI
"""


class CodedCounty(NamedTuple):
    name: str
    state: str


@cache
def _counties() -> dict[str, CodedCounty]:
    states = {entry[:2]: entry[2:] for entry in STATE_CODES.split()}
    counties: dict[str, CodedCounty] = {}
    seen = set()
    for code, name in sorted(outlines.county_names().items()):
        county = CodedCounty(name, states[code[:2]])
        # An independent city, like Baltimore, comes after the county whose name it shares.
        counties[code] = county._replace(name=f"{name} City") if county in seen else county
        seen.add(county)
    return counties


def county(code: str) -> CodedCounty | None:
    """A spreadsheet may have dropped the zero in front, or added a decimal point."""
    return _counties().get(code.removesuffix(".0").zfill(5))
