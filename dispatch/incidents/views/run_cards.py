"""The form and pages that edit run cards."""

from typing import Any

from django import forms
from django.db.models import QuerySet

from dispatch.incidents.models import RunCard
from dispatch.incidents.queries.run_cards import apparatus, station_ids
from dispatch.incidents.rules import read_needs
from dispatch.units.models import Station
from dispatch.units.queries import involving
from portal.accounts.access import member_of, reach
from portal.accounts.models import User
from portal.lists.catalog import Catalog, RecordForm
from portal.region.models import Center
from portal.web.posted import shown_on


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
        needs = data.pop("needs", "")
        stations = data.pop("stations", "")
        if center := data.get("center"):
            with shown_on(self):
                data["needs"] = read_needs(needs, apparatus(center))
            with shown_on(self):
                data["stations"] = station_ids(center, stations)
        if "center" in self.changed_data and "stations" not in self.changed_data:
            # The same names now stand for the other center's stations.
            self.changed_data.append("stations")
        return data


def _supervised_cards(user: User) -> QuerySet[RunCard]:
    cards = RunCard.objects.filter(involving(user, Center, manager=True))
    return cards.select_related("center").prefetch_related("center__station_set")


RUN_CARDS = Catalog(
    "run-cards",
    RunCardForm,
    [("Center", "center"), ("Stations", "due_order"), ("Needs", "needs_in_words")],
    about="For a box area: the stations in the order that they are due, and what each incident type needs.",
    allowed=member_of(Center, manager=True),
    records=_supervised_cards,
    search="box",
    import_url="import-run-cards",
)
