"""What a center means by a name. Each is matched once, when it arrives, and the link is stored."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from django.db.models import Q, QuerySet
from django.db.models.functions import Lower

from dispatch.incidents.models import CadCode
from dispatch.units.models import Unit
from divert.queries import board
from portal.core.prepared import prepared
from portal.region.models import Center, Hospital
from portal.region.rules import fold


def initials(name: str) -> str:
    return fold("".join(word[0] for word in name.split()))


def hospitals_called(text: str) -> list[Hospital]:
    """Finds hospitals by slug or name, or failing that by initials."""
    if exact := list(board.hospitals().filter(Q(slug=text.lower()) | Q(name__iexact=text))):
        return exact
    typed = fold(text)
    listed = list(board.hospitals().values_list("pk", "name", "slug"))
    by_name = [pk for pk, name, slug in listed if typed in (fold(name), fold(slug))]
    by_initials = [pk for pk, name, _ in listed if typed == initials(name)]
    return list(board.hospitals().filter(pk__in=by_name or by_initials))


@prepared
def _units_called(center: Center, names: list[str]) -> QuerySet[Any]:
    return Unit.objects.filter(center=center).annotate(lower=Lower("name")).filter(lower__in=names)


class Vocabulary:
    """One center's roster and the codes that its supervisors have taught."""

    def __init__(self, center: Center) -> None:
        self.center = center
        self._hospitals: dict[str, Hospital | None] = {}

    @cached_property
    def _codes(self) -> dict[tuple[str, str], CadCode]:
        codes = CadCode.objects.filter(center=self.center).select_related("unit", "hospital")
        return {(code.kind, code.code.lower()): code for code in codes}

    def units(self, names: Iterable[str]) -> dict[str, Unit]:
        """The units that it knows, by the name given, in lower case."""
        wanted = {name.lower() for name in names if name}
        found: dict[str, Unit] = {unit.lower: unit for unit in _units_called(self.center, list(wanted))}
        for name in wanted - found.keys():
            code = self._codes.get(("unit", name))
            if code and code.unit and code.unit.center_id == self.center.pk:
                found[name] = code.unit
        return found

    def taught_hospital(self, text: str) -> Hospital | None:
        code = self._codes.get(("hospital", text.lower()))
        return code.hospital if code and code.hospital and code.hospital.is_active else None

    def hospital(self, text: str) -> Hospital | None:
        if text not in self._hospitals:
            taught = self.taught_hospital(text)
            found = [taught] if taught else hospitals_called(text)
            self._hospitals[text] = found[0] if len(found) == 1 else None
        return self._hospitals[text]

    def status(self, text: str) -> str:
        code = self._codes.get(("status", text.lower()))
        return code.status if code else ""
