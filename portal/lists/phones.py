"""Finds the number to ring in a list's phone cell."""

import re

# As many characters as a hospital's phone holds.
LONGEST = 40
NUMBER = re.compile(
    r"(?i)(?<!\d)(?P<number>(?:(?:\+?1[ .-]?)?(?:\(\d{3}\)|\d{3}) ?[./-]? ?)?\d{3} ?[.-]? ?\d{4}(?!\d)"
    r"(?:,? ?(?:x|ext\.?|extension) ?\d{1,6})?)(?P<note> ?\([^\d()]+\))?"
)
LOCAL_NUMBER = re.compile(r"(\d{3})[ .-]?(\d{4})(?:\.0)?( ?[A-Za-z].*)?")
AREA_CODE = re.compile(r"\(?([2-9]\d\d)\)?(?:\.0)?")
EMERGENCY = re.compile(r"(?i)(?<!non-)(?<!non )\b(emerg|e\.?[dr]\b)")
NOT_FOR_SPEECH = re.compile(r"(?i)\b(fax|tty|tdd)\b")
LETTER = re.compile(r"[^\W\d_]")


def read(cell: str, area_code: str = "") -> str:
    """The emergency department's number, or else the first. Empty if none can be read."""
    number = _chosen(cell)
    local = LOCAL_NUMBER.fullmatch(number)
    area = AREA_CODE.fullmatch(area_code)
    if local and area:
        number = f"({area[1]}) {local[1]}-{local[2]}{local[3] or ''}"
    return number if len(number) <= LONGEST else ""


def _chosen(cell: str) -> str:
    found = list(NUMBER.finditer(cell))
    if not found:
        # It may be a foreign number, an extension or one that is spelled in letters.
        return cell if re.search(r"\d{3}", cell) else ""
    is_one_plain_number = len(found) == 1 and not LETTER.search(cell[: found[0].start()])
    if is_one_plain_number and len(cell) <= LONGEST:
        return cell
    labelled = [(label, number) for label, number in _labelled(cell, found) if not NOT_FOR_SPEECH.search(label)]
    numbers = [number for label, number in labelled if EMERGENCY.search(label)] or [number for _, number in labelled]
    return re.sub(" ?- ?", "-", numbers[0]) if numbers else ""


def _labelled(cell: str, found: list[re.Match[str]]) -> list[tuple[str, str]]:
    """Gives each number's label and the number. Labels follow their numbers in a cell that starts with none."""
    starts = [0, *(each.end() for each in found)]
    ends = [*(each.start() for each in found), len(cell)]
    gaps = [cell[start:end] for start, end in zip(starts, ends, strict=True)]
    labels_follow = not LETTER.search(gaps[0]) and LETTER.search(gaps[-1])
    labels = gaps[1:] if labels_follow else gaps[:-1]
    return [(f"{label} {each['note'] or ''}", each["number"]) for label, each in zip(labels, found, strict=True)]
