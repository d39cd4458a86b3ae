"""Which unit an alarm is for, and what to warn of. Nothing here refuses: an alarm always sounds."""

from dispatch.console.commands.typed import TypedLine
from dispatch.units.models import Unit
from dispatch.units.queries import called


def unit_by_last_word(line: TypedLine) -> Unit | None:
    """The one unit that a lone word can mean. With more words, that word may be a house number."""
    units = _units_called(line)
    return units[0] if len(line.words) == 1 and len(units) == 1 else None


def _units_called(line: TypedLine) -> list[Unit]:
    """Those that the first word could name. One that is on a call is likelier to be in trouble."""
    fleet = line.state.fleet
    names = called(line.words[0], line.roster_names) if line.words else set()
    units = [unit for unit in fleet.units if unit.name in names]
    return [unit for unit in units if unit.pk in fleet.busy] or units


def alarm_warning(line: TypedLine, facts: dict[str, str]) -> str:
    """`facts` are those of the incident that is about to be opened."""
    warnings = [_already_open(line, facts)]
    if "unit" not in facts:
        warnings.append(_taken_as_a_place(line))
    return " ".join(filter(None, warnings))


def _already_open(line: TypedLine, facts: dict[str, str]) -> str:
    incidents = line.state.open.prefetch_related(None)
    if unit := facts.get("unit"):
        subject = f"for {unit}"
        same = incidents.filter(facts__in_trouble=unit)
    else:
        subject = "there" if facts["address"] else "with no place"
        same = incidents.filter(address__iexact=facts["address"], type=facts["type"])
    numbers = ", ".join(incident.number for incident in same)
    return f"An alarm is already open {subject}: {numbers}. This is another." if numbers else ""


def _taken_as_a_place(line: TypedLine) -> str:
    units = _units_called(line)
    if len(line.words) > 1:
        units = [unit for unit in units if unit.pk in line.state.fleet.busy]
    if not units:
        return ""
    return f"“{line.words[0]}” is taken as the place, not as {' or '.join(unit.name for unit in units)}."
