"""What a CAD's export calls its columns, and how it writes its units."""

import re
from collections.abc import Mapping
from statistics import median

from portal.tables import cells as values
from portal.tables import contents
from portal.tables.columns import Column
from portal.tables.contents import Contents, share
from portal.tables.importer import DAY_COLUMNS, POSITION_COLUMNS
from portal.tables.words import words

OF_A_CALL = "call incident event master alarm fire ems final"
OF_A_UNIT = "unit apparatus vehicle first last crew ambulance"
# For each of a call's times, in the order that they happen, the phrases that mean it.
CALLED = {
    "received": (
        "receive, call, create, enter, report, incident, alarm, psap, dispatch notify, open, start, pick up, event, "
        "time, date"
    ),
    "dispatched": "dispatch, unit notify dispatch, assign, notify, alert, page, tone, sent",
    "responding": "enroute, on way, respond, activation, mobile, response",
    "on_scene": "on scene, arrive, at scene",
    "patient_contact": "patient contact, patient",
    "transporting": "transport, depart, enroute hospital, to hospital",
    "at_hospital": "hospital arrive, destination arrive, at hospital, hospital, destination",
    "care_transferred": "care transferred, transfer care, handover",
    "available": "available, clear, in service, close, end, complete, release, return",
    "cancelled": "cancel",
}
# A call usually has fewer units or people than this, and a unit's number is usually higher.
USUAL_COUNT_UNDER = 10
# Like E1, AIR12 or 6M2.
SHORT_NAME = r"\d*[A-Za-z]+-?\d[\w-]*"
# Like Medic 6-1.
SPOKEN_NAME = r"[A-Za-z]+ \d[\w-]*"


def unit_names(cell: str) -> list[str]:
    """The units that a cell lists: "E1 M2", "Medic 6, Engine 7" and "Medic 6 Engine 7" are each two."""
    if timed := values.named_times(cell):
        return [name for name, _ in timed]
    names = []
    for part in filter(None, map(str.strip, re.split(r"[,;|]", cell))):
        pieces = part.split()
        if sum(1 for piece in pieces if re.fullmatch(SHORT_NAME, piece)) > 1:
            names += pieces
        elif re.fullmatch(rf"{SPOKEN_NAME}( {SPOKEN_NAME})+", part):
            names += re.findall(SPOKEN_NAME, part)
        else:
            names.append(part)
    return names


def _may_be_counts(cells: contents.Cells) -> bool:
    numbers = [number for number in map(values.number, cells) if number is not None]
    return bool(cells) and len(numbers) == len(cells) and median(numbers) < USUAL_COUNT_UNDER


def _units(cells: contents.Cells) -> float:
    """A unit can go by a number alone, but such a column needs a header that says so."""

    def are_radio_names(cell: str) -> bool:
        names = unit_names(cell)
        return all(len(name) < 14 and re.fullmatch(r"[A-Za-z]{1,9}[ -]?\d{1,4}(-\d+)?[A-Z]?", name) for name in names)

    are_ticks_or_times = contents.YES_OR_NO.fit(cells) == 1 or contents.matching(r"\d{10,}(\.\d+)?")(cells) == 1
    # No unit is called 0.
    are_counts = _may_be_counts(cells) and 0 in map(values.number, cells)
    if are_ticks_or_times or are_counts:
        return 0
    return max(share(are_radio_names)(cells), 0.6 * share(lambda cell: ":" not in cell)(cells))


def _types_or_codes(cells: contents.Cells) -> float:
    return max(contents.CATEGORIES.fit(cells), 0.5 * contents.IDS.fit(cells))


def _is_with_a_patient(header: str, found: Mapping[str, contents.Cells]) -> bool:
    """An engine leaves too, so "Time left" is a transport only in a file that tells of hospitals."""
    return bool(words(header) & {"transport", "hospital", "scene"} or found.keys() & {"at_hospital", "hospital"})


def _time_column(name: str) -> Column:
    often_with = f"{OF_A_CALL} {OF_A_UNIT} scene"
    if name == "transporting":
        return Column(
            name, CALLED[name], holds=contents.MOMENTS, often_with=often_with, is_borne_out=_is_with_a_patient
        )
    if name != "received":
        at_any_time = name == "cancelled"
        return Column(name, CALLED[name], holds=contents.MOMENTS, often_with=often_with, at_any_time=at_any_time)
    # Its phrases are so general that any other word may make it another time.
    often_with = f"{OF_A_CALL} receive create enter report phone 911"
    return Column(name, CALLED[name], holds=contents.MOMENTS, often_with=often_with, strict=True, matters=True)


COLUMNS = [
    Column(
        "incident",
        "incident id, call id, event id, cad id, case id, report id, run id, incident, event, id",
        holds=contents.IDS,
        often_with=f"{OF_A_CALL} dispatch",
    ),
    Column(
        "unit",
        "unit, radio name, call sign, callsign, apparatus, vehicle, resource, squad, ambulance, medic, company",
        holds=Contents(_units, are_ambiguous=_may_be_counts),
        often_with="id name code dispatch assign respond first rescue",
        matters=True,
    ),
    Column("level", "unit type, unit level, apparatus type, vehicle type, care level", holds=contents.WORDS),
    Column(
        "type",
        "final type, problem, nature, type, complaint, title, call description, incident description, "
        "event description, class, category, reason, description, incident group, call group",
        holds=contents.CATEGORIES,
        often_with=f"{OF_A_CALL} dispatch chief name",
        matters=True,
    ),
    Column(
        "other_type",
        "type code, type id, problem, nature, type, complaint",
        holds=Contents(_types_or_codes),
        often_with=f"{OF_A_CALL} dispatch chief name initial original",
        strict=True,
        second_to="type",
    ),
    Column("priority", "final priority, priority, severity", often_with=f"{OF_A_CALL} response level code"),
    Column(
        "address",
        "address, location, street, block, intersection",
        holds=contents.STREETS,
        often_with=f"{OF_A_CALL} street block name location line approximate",
    ),
    Column(
        "cross_street",
        "cross street, xstreet, cross st, intersecting street",
        often_with="name nearest",
        strict=True,
    ),
    Column("cross_street_type", "xstreet type, xst type", strict=True, second_to="cross_street"),
    Column(
        "municipality", "township, city, town, borough", holds=contents.WORDS, often_with=f"{OF_A_CALL} name address"
    ),
    Column("box", "box, beat, zone", often_with="area id alarm fire response", strict=True),
    *POSITION_COLUMNS,
    *map(_time_column, CALLED),
    *DAY_COLUMNS,
    Column(
        "hospital", "hospital, destination", holds=contents.WORDS, often_with="name transport hospital", strict=True
    ),
    Column("disposition", "disposition, outcome", often_with=OF_A_CALL),
    Column("note", "note, comment, narrative, description", holds=contents.WORDS),
]
