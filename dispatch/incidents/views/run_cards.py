"""The form and pages that edit run cards."""

import re
from typing import Any

from django import forms

from dispatch.incidents.models import RunCard
from dispatch.incidents.rules import read_needs
from dispatch.units.importer import APPARATUS
from dispatch.units.models import Station, Unit
from dispatch.units.queries import involving
from portal.accounts.access import member_of, reach
from portal.core.errors import Refused
from portal.lists.catalog import Catalog, RecordForm
from portal.region.models import Center
from portal.web.posted import shown_on


def apparatus(center: Center) -> set[str]:
    own = Unit.objects.filter(center=center).exclude(apparatus="").values_list("apparatus", flat=True)
    return APPARATUS | {name.lower() for name in own}


def station_ids(center: Center, text: str) -> list[int]:
    known = {station.name.lower(): station.pk for station in Station.objects.filter(center=center)}
    names: list[str] = []
    for line in filter(None, map(str.strip, text.splitlines())):
        names += [line] if line.lower() in known else filter(None, re.split(r"\s*[,;>]\s*", line))
    for name in names:
        if name.lower() not in known and f"station {name.lower()}" not in known:
            raise Refused(f"{center} has no station “{name}”.", "stations")
    return list(dict.fromkeys(known.get(name.lower()) or known[f"station {name.lower()}"] for name in names))


class RunCardForm(RecordForm):
    stations = forms.CharField(
        widget=forms.Textarea({"rows": 5}), help_text="Their names, first due first, one to a line or with commas."
    )
    needs = forms.CharField(required=False, help_text="Like 1 ALS, 2 engine. Empty for what the incident type says.")

    class Meta:
        model = RunCard
        fields = ["center", "box", "type", "stations", "needs"]
        help_texts = {"type": "Its code or name under Our SOP, or what your CAD calls it. Empty for every other type."}

    def prepare(self) -> None:
        self.offer("center", reach(self.user, Center, manager=True))
        names = Station.objects.in_bulk(self.instance.stations)
        self.initial["stations"] = "\n".join(names[pk].name for pk in self.instance.stations if pk in names)
        self.initial["needs"] = self.instance.needs_in_words

    def clean(self) -> dict[str, Any]:
        data = super().clean() or self.cleaned_data
        needs, stations = data.pop("needs", ""), data.pop("stations", "")
        if center := data.get("center"):
            with shown_on(self):
                data["needs"] = read_needs(needs, apparatus(center))
            with shown_on(self):
                data["stations"] = station_ids(center, stations)
        if "center" in self.changed_data and "stations" not in self.changed_data:
            # The same names now stand for the other center's stations.
            self.changed_data.append("stations")
        return data


RUN_CARDS = Catalog(
    "run-cards",
    RunCardForm,
    [("Center", "center"), ("Stations", "due_order"), ("Needs", "needs_in_words")],
    about="For a box area: the stations in the order that they are due, and what each incident type needs.",
    allowed=member_of(Center, manager=True),
    records=lambda user: (
        RunCard.objects.filter(involving(user, Center, manager=True))
        .select_related("center")
        .prefetch_related("center__station_set")
    ),
    search="box",
    import_url="import-run-cards",
)
