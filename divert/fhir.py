"""Reads the counts in a FHIR MeasureReport, as HL7's US SAFR guide writes them."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from portal.core.errors import Refused

LOINC = "http://loinc.org"


class Counts(NamedTuple):
    # By our measures' codes.
    numbers: dict[str, object]
    # The other groups' codes or IDs. They are kept apart, since one may be spelled like a code of ours.
    unknown: list[str]


def _objects(holder: Any, key: str) -> list[dict[str, Any]]:
    found = holder.get(key, []) if isinstance(holder, dict) else None
    if not isinstance(found, list) or not all(isinstance(each, dict) for each in found):
        raise Refused(f"“{key}” isn't as FHIR has it.", key)
    return found


def measure_report(resource: dict[str, Any]) -> dict[str, Any]:
    """The resource itself, or the one report in a Bundle."""
    resources = [resource]
    if resource["resourceType"] == "Bundle":
        resources = [entry.get("resource") or {} for entry in _objects(resource, "entry")]
    reports = [each for each in resources if isinstance(each, dict) and each.get("resourceType") == "MeasureReport"]
    if len(reports) != 1:
        raise Refused("Send one MeasureReport, alone or in a Bundle.", "resourceType")
    if reports[0].get("status", "complete") != "complete":
        raise Refused("Only a report whose status is “complete” is taken.", "status")
    return reports[0]


def time_of(report: dict[str, Any]) -> object:
    """When it was made, since a day's period can end in the future."""
    period = report.get("period")
    return report.get("date") or (period.get("end") if isinstance(period, dict) else None)


def _groups(report: dict[str, Any]) -> Iterator[tuple[str, list[object]]]:
    for group in _objects(report, "group"):
        codings = _objects(group.get("code", {}), "coding")
        codings.sort(key=lambda coding: coding.get("system") != LOINC)
        code = str(codings[0].get("code")) if codings else str(group.get("id", "(no code)"))
        # A count that doesn't apply is absent.
        yield code, [each["count"] for each in _objects(group, "population") if each.get("count") is not None]


def counts(report: dict[str, Any], codes: Mapping[str, str]) -> Counts:
    """`codes` has our code for each LOINC code that is in use."""
    numbers: dict[str, object] = {}
    unknown = []
    for loinc, given in _groups(report):
        if loinc not in codes:
            unknown.append(loinc)
            continue
        for count in given:
            if numbers.setdefault(codes[loinc], count) != count:
                raise Refused(f"{loinc} has two different counts.", codes[loinc])
    if unknown and not numbers:
        raise Refused(f"None of these is the LOINC code of a measure in use here: {', '.join(unknown)[:500]}.")
    return Counts(numbers, list(dict.fromkeys(unknown)))
