"""What other publishers' lists say of a facility: its kind, whether it is open, and the care that it gives."""

import re
from dataclasses import dataclass

from portal.core.errors import Refused
from portal.tables import cells
from portal.tables.contents import WORDS, Cells, Contents, share


def _any_of(stems: str) -> re.Pattern[str]:
    """Finds a word that starts with one of these. One that ends in a full stop must be the whole word."""
    options = [stem.strip().replace(" ", r"\W*").replace(".", r"\b") for stem in stems.split(",")]
    return re.compile(rf"(?i)\b({'|'.join(options)})")


EMERGENCY_ROOM = _any_of(
    "emergency dep, emergency room, emergency center, emergency care cent, standing emergency, freestanding emergency, "
    "standing ed., freestanding ed., standing er., freestanding er., fsed., 9 1 1 receiving, "
    "ambulance receiving, paramedic receiving, ems receiving"
)
DENIED_EMERGENCY_ROOM = re.compile(r"(?i)\b(no|non|not|without|w/o)\W+(an? )?(e[dr]\b|emergency)")
NO_EMERGENCY_ROOM = _any_of(
    "blood, kidney, dental, primary care, family, "
    "non acute, sub acute, post acute, non emergency, cancer, orthop, eye.,"
    "psy, behavio, mental, rehab, long term, ltac, ltc, special, chronic, nursing, home, hospice, clinic., clinics, "
    "dialysis, renal, esrd., surgery, surgical center, ambulatory, outpatient, lab., laborator, pharmac, assisted, "
    "residen, diagnostic, extension, school, urgent, adult, intermediate, health center, health centre, birth, "
    "chemical, substance, alcohol, drug, addiction, recovery, treatment, correction, prison, day care, imaging, "
    "therapy, office, agency, snf., ipf., irf., fqhc., asc., hha., "
    "extended care, continuing care, care home, personal care, uc., walk in"
)
# "Clinic" and "Health Center" are in the names of hospitals with emergency rooms too. These seldom are.
NAMED_FOR_OTHER_CARE = _any_of(
    "psy, behavio, mental, rehab, long term, ltac, nursing, hospice, specialty hosp, day hosp, "
    "extended care, continuing care, transitional care, assisted living, dialysis, surgery center, urgent care, "
    "surgical hosp, surgical center, health clinic, outpatient, convalescent, recovery, addiction, treatment, "
    "respiratory hosp, spine hosp, sanatorium, sanitarium, historical, closed., kindred, encompass, healthsouth, "
    "vibra., mtl health, shriner, state hosp, vet center, veteran center, veterans home, soldiers home, "
    "primary care cent, dental"
)
NAMED_FOR_A_SPECIALTY = _any_of(
    "cancer, oncolog, orthop, spine., spinal, eye institute, eye center, eye hosp, specialty center, specialty care, "
    "specialty surg, surgical specialty, surgical institute, surgery hosp, special surgery, endoscopy, bariatric, "
    "fertility, birth center, birthing center, sleep center, wound care, geriatric, chronic, palliative, "
    "post acute, sub acute, detox, substance, alcohol, chemical dependency, developmental, correctional, prison."
)
# Some hospitals of these kinds have an emergency room, and some don't.
NAMED_FOR_A_DOUBTFUL_SPECIALTY = _any_of("heart., cardiac, cardiovascular, eye., women, maternity, neuro, surgical")
IN_HOSPITALS_NAMES = _any_of(
    "regional, memorial, infirmary, campus, er., med ctr, med center, health system, healthcare"
)
GENERAL_HOSPITAL = _any_of(
    "acute, general, critical access, short term, emergency, cah., gach., sth., stach., 9 1 1 receiving"
)
# A license for short-term or acute care is also given to hospitals with no emergency room. These aren't.
ALWAYS_WITH_EMERGENCY_ROOM = _any_of("critical access, cah., emergency, 9 1 1 receiving, trauma")
NAMED_FOR_GENERAL_CARE = re.compile(
    r"(?i)\b(general|regional|community|memorial|county|med(ical)? (center|ctr|and|&))(?!\w)"
)
# An old name for a critical access hospital.
PRIMARY_CARE_HOSPITAL = re.compile(r"(?i)primary care hospital")
AND_CLINICS = re.compile(r"(?i) (and|&) clinics?\b")
VAGUE = re.compile(r"(?i)special\w*")
MEDICAL_AND_SURGICAL = re.compile(r"(?i)\bmed(ical)?\W+(and )?surgical")
HOSPITAL = _any_of(
    "hosp, acute, general, critical access, medical center, medical centre, short term, child, pediatric, women, "
    "military, veteran, trauma, emergency, teaching, cah., gach., sth., stach."
)

# The words that states use for a designation, where they use no level.
DESIGNATED = _any_of(
    "trauma, level, region, area, communit, comprehens, advanced, basic, primary, resource, major, provisional, "
    "adult, pediatric, designated, verified, standby, emergency, acute, ready, thrombectomy, receiving, cent"
)
NOT_YET_OR_NO_LONGER = _any_of(
    "pursu, seeking, appli, applying, pending, in process, in progress, planned, propos, candida, working toward, "
    "former, withdr, expired, lapsed, revoked, suspen, inactive, denied, discontinu, surrender, de designat, decertif"
)
# With those of DESIGNATED, the words that can't change what a designation means.
PLAIN_WORDS = _any_of(
    "stroke, burn, pci., stemi, card, cath, hosp, facilit, unit, service, care, capable, plus, certif, accredit, "
    "ped, paed, rehab, state, acs., and., only, yes., true., full, open, active, depart, room, hour"
)
# A state's own code, such as RTC or PARC.
DESIGNATION_CODE = re.compile(r"\b[A-Z]{2,3}[CHF]\b")
LEVEL = re.compile(r"(?i)\b(?:L|level)?(i{1,3}|iv|v|[1-5])\b")
# Anything longer is prose about one facility.
MOST_WORDS_IN_A_KIND = 10
NUMERALS = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "v": "5"}


def says_no_emergency_room(kind: str) -> bool:
    """Whether it denies having one, or has none yet or any longer."""
    words = kind.replace("_", " ")
    return bool(DENIED_EMERGENCY_ROOM.search(words) or re.search(r"(?i)\b(opening|planned|proposed|obsolete)\b", words))


def takes_ambulances(kind: str) -> bool | None:
    """Judges a kind of facility, or a name, by its words. None if they don't say."""
    words = PRIMARY_CARE_HOSPITAL.sub("hospital", kind.replace("_", " "))
    if says_no_emergency_room(kind):
        return False
    if EMERGENCY_ROOM.search(words):
        return True
    if NO_EMERGENCY_ROOM.search(words) or NAMED_FOR_A_SPECIALTY.search(words):
        return False
    return True if HOSPITAL.search(words) else None


def names_an_emergency_room(kind: str) -> bool:
    return bool(EMERGENCY_ROOM.search(kind.replace("_", " "))) and not says_no_emergency_room(kind)


def is_vague(kind: str) -> bool:
    """Whether it leaves open what care is given, as "Specialty" and "Other" do."""
    return takes_ambulances(VAGUE.sub("", kind)) is not False


def is_general(kind: str) -> bool:
    """Whether a kind says more than "hospital"."""
    return bool(GENERAL_HOSPITAL.search(kind))


def is_named_for_other_care(name: str) -> bool:
    """In "Oak Hospital and Nursing Home", the hospital comes first."""
    plain = AND_CLINICS.sub("", MEDICAL_AND_SURGICAL.sub("", name))
    first_part = re.split(r"(?i)(?<=hospital|l center) (?:and|&) ", plain)[0]
    is_other_care = NAMED_FOR_OTHER_CARE.search(first_part) or NAMED_FOR_A_SPECIALTY.search(first_part)
    return bool(is_other_care) and not EMERGENCY_ROOM.search(name)


def outweighs_name(kind: str, name: str) -> bool:
    """Whether a hospital that is named for other care should be kept for its kind."""
    if ALWAYS_WITH_EMERGENCY_ROOM.search(kind):
        return True
    return is_general(kind) and bool(NAMED_FOR_GENERAL_CARE.search(name))


def may_be_named_for_a_specialty(name: str) -> bool:
    return bool(NAMED_FOR_A_DOUBTFUL_SPECIALTY.search(re.sub(r"(?i)\b(sacred|immaculate) heart", "", name)))


def is_named_as_hospital(name: str) -> bool:
    return bool(HOSPITAL.search(name) or IN_HOSPITALS_NAMES.search(name))


def is_named_as_something_else(name: str) -> bool:
    return bool(NO_EMERGENCY_ROOM.search(name)) and not is_named_as_hospital(name)


def in_force(cell: str) -> str:
    """Gives "Level III" for "Level III (pursuing Level II)", and nothing for "Level II (inactive)"."""
    if not NOT_YET_OR_NO_LONGER.search(cell):
        return cell
    held: list[str] = []
    for clause in filter(str.strip, re.split(r"[,;()]| - ", cell)):
        if not NOT_YET_OR_NO_LONGER.search(clause):
            held.append(clause.strip())
        elif not _is_designation(NOT_YET_OR_NO_LONGER.sub("", clause)):
            held = held[:-1]
    return ", ".join(held)


def has_unknown_words(cell: str) -> bool:
    words = re.findall(r"[^\W\d_]{3,}", in_force(cell))
    return any(not _is_designation(word) and not PLAIN_WORDS.search(word) for word in words)


def _is_designation(text: str) -> bool:
    return bool(LEVEL.search(text) or DESIGNATED.search(text) or DESIGNATION_CODE.search(text))


def _says(cell: str) -> bool | None:
    held = in_force(cell)
    if not held or cells.is_denial(held):
        return False
    return True if held.lower() in cells.YES or _is_designation(held) else None


def says_yes(cell: str) -> bool:
    return bool(cell and _says(cell))


def has(cell: str, column: str) -> bool | None:
    """Whether a cell such as "Y", "Level II" or "Does not apply" says that the facility has the thing."""
    if not cell:
        return None
    answer = _says(cell)
    if answer is None:
        raise Refused(f"{column} is “{cell}”; write yes or no, or a level")
    return answer


@dataclass(frozen=True)
class Trauma:
    is_center: bool
    # For adults. Empty where it isn't known.
    level: str = ""
    takes_children: bool = False
    takes_adults: bool = True


def trauma(cell: str) -> Trauma | None:
    """Reads a designation such as "Level I Adult, Level II Pediatric". One for rehabilitation doesn't count."""
    if not cell:
        return None
    parts = [part for part in re.split(r"[,;]", in_force(cell)) if part.strip() and "rehab" not in part.lower()]
    parts = [part for part in parts if has(part.strip(), "trauma_center")]
    for_children = [part for part in parts if re.search(r"(?i)\bp(a?ediatric|eds?)\b", part)]
    for_adults = [part for part in parts if part not in for_children or re.search(r"(?i)adult|[/&+]|\band\b", part)]
    # A lone 1 may only mean yes.
    found = LEVEL.search(for_adults[0]) if for_adults and cell != "1" else None
    level = NUMERALS.get(found[1].lower(), found[1]) if found else ""
    return Trauma(bool(parts), level, bool(for_children), bool(for_adults))


def joined_trauma(first: str, second: str) -> str:
    """One column may have the level, and another whom it takes. Two that have levels are two designations."""
    if not says_yes(first) or not says_yes(second):
        return first
    return f"{first}, {second}" if LEVEL.search(first) and LEVEL.search(second) else f"{first} {second}"


def trauma_in_kind(kind: str) -> Trauma | None:
    """Some lists have no column for trauma, and give "Trauma Center, Level 2" as a kind of facility."""
    return trauma(kind) if re.search(r"(?i)^(level \w+ )?trauma cent(er|re)", kind) else None


def _kinds(values: Cells) -> float:
    """Names have the same words as kinds do, but they don't repeat, and have others with them."""
    known = share(lambda cell: takes_ambulances(cell) is not None)(values) * WORDS.fit(values)
    is_short_list = len(values) < 6
    repeats = len(set(values)) <= len(values) * 0.8
    return known if repeats or is_short_list else known * 0.7


def _kinds_with_hospitals(values: Cells) -> float:
    """Many other things are a school or an office. Without a hospital among them, they need a header that says so."""
    return _kinds(values) * (1 if any(map(takes_ambulances, values)) else 0.6)


def _mark_some_for_other_care(values: Cells) -> bool:
    """Whether a few repeated values set some rows apart as psychiatric, nursing and the like."""
    different = {cell for cell in values if len(cell.split()) <= MOST_WORDS_IN_A_KIND}
    are_categories = 1 < len(different) <= len(values) * 0.8
    are_words = bool(values) and WORDS.fit(values) > 0.5
    return (
        are_categories
        and are_words
        and any(NAMED_FOR_OTHER_CARE.search(cell) and takes_ambulances(cell) is False for cell in different)
    )


def _names(values: Cells) -> float:
    """Any words can be a name, but only a column of different hospitals' names needs no header."""
    are_different = len(set(values)) > max(2, len(values) * 0.8)
    return WORDS.fit(values) * (0.7 + 0.3 * are_different * share(is_named_as_hospital)(values))


NAMES = Contents(_names, is_telling=True)
KINDS = Contents(_kinds_with_hospitals, is_telling=True, are_suggestive=_mark_some_for_other_care)
SUBKINDS = Contents(_kinds)
DESIGNATIONS = Contents(share(lambda cell: _says(cell) is not None and not re.fullmatch(r"\d\d+|[6-9]", cell)))
# Six characters, of which the first two are a state's. A spreadsheet drops a zero in front.
CMS_IDS = Contents(lambda values: all(re.fullmatch(r"(0?[1-9]|[1-9A-Z]\d)[\dA-Z]\d\d[\dEF]", cell) for cell in values))
