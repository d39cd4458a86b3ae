"""The form and pages that edit run cards."""

from typing import Any

from django import forms

from dispatch.incidents import rules
from dispatch.incidents.models import RunCard
from dispatch.units.models import Station
from dispatch.units.queries import involving
from portal.accounts.access import member_of, reach
from portal.errors import Refused, shown_on
from portal.region.catalog import Catalog, RecordForm
from portal.region.models import Center


def station_ids(center: Center, names: list[str]) -> list[int]:
    known = {station.name.lower(): station.pk for station in Station.objects.filter(center=center)}
    for name in names:
        if name.lower() not in known and f"station {name.lower()}" not in known:
            raise Refused(f"{center} has no station “{name}”.", "stations")
    return list(dict.fromkeys(known.get(name.lower()) or known[f"station {name.lower()}"] for name in names))


class RunCardForm(RecordForm):
    stations = forms.CharField(
        widget=forms.Textarea({"rows": 5}), help_text="Their names, one to a line, first due first."
    )
    needs = forms.CharField(required=False, help_text="Like 1 ALS, 2 engine. Empty for what the incident type says.")

    class Meta:
        model = RunCard
        fields = ["center", "box", "type", "stations", "needs"]

    def prepare(self) -> None:
        self.offer("center", reach(self.user, Center, manager=True))
        names = Station.objects.in_bulk(self.instance.stations)
        self.initial["stations"] = "\n".join(names[pk].name for pk in self.instance.stations if pk in names)
        self.initial["needs"] = self.instance.needs_in_words

    def clean(self) -> dict[str, Any]:
        data = super().clean() or self.cleaned_data
        with shown_on(self):
            data["needs"] = rules.read_needs(data.pop("needs", ""))
        names = [name.strip() for name in data.pop("stations", "").splitlines() if name.strip()]
        with shown_on(self):
            data["stations"] = station_ids(data["center"], names) if "center" in data else []
        return data


RUN_CARDS = Catalog(
    "run-cards",
    RunCardForm,
    [("Center", "center"), ("Needs", "needs_in_words")],
    about="For a box area: the stations in the order that they are due, and what each incident type needs.",
    allowed=member_of(Center, manager=True),
    records=lambda user: RunCard.objects.filter(involving(user, Center, manager=True)).select_related("center"),
    search="box",
    import_url="import-run-cards",
)
