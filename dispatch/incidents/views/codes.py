"""Where a supervisor keeps the CAD's own words."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from dispatch.incidents.models import CadCode, Incident
from dispatch.incidents.services import codes
from dispatch.units.models import Unit
from dispatch.units.queries import involving
from divert.queries import board
from portal.accounts.access import Request, allow, member_of, reach
from portal.accounts.models import User
from portal.lists.catalog import Catalog, RecordForm
from portal.region.models import Center, Hospital
from portal.web.posted import form_page, parameter, posted, shown_on

supervises = member_of(Center, manager=True)


class CadCodeForm(RecordForm):
    class Meta:
        model = CadCode
        fields = ["center", "code", "hospital", "unit", "status"]
        labels = {"hospital": "It means this hospital", "unit": "Or this unit", "status": "Or this status"}

    def prepare(self) -> None:
        centers = reach(self.user, Center, manager=True)
        self.offer("center", centers)
        self.offer("hospital", board.hospitals())
        self.offer("unit", Unit.objects.filter(center__in=centers, is_active=True))

    def clean(self) -> dict[str, Any]:
        data = super().clean() or self.cleaned_data
        if not self.errors:
            with shown_on(self):
                codes.check(CadCode(**{name: data[name] for name in self.Meta.fields}))
        return data

    def saved(self) -> None:
        codes.mend(self.user, self.instance)


class MeaningForm(forms.Form):
    def __init__(self, *args: Any, center: Center, kind: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        label = f"It means this {kind}"
        if kind == "status":
            choices = CadCode._meta.get_field("status").get_choices(blank_choice=[("", "Choose")])
            self.fields["means"] = forms.ChoiceField(label=label, choices=choices, help_text="Note means nothing more.")
        else:
            options = Unit.objects.filter(center=center, is_active=True) if kind == "unit" else board.hospitals()
            self.fields["means"] = forms.ModelChoiceField(options, label=label, empty_label="Choose")


def _supervised_codes(user: User) -> QuerySet[CadCode]:
    return CadCode.objects.filter(involving(user, Center, manager=True)).select_related("center", "hospital", "unit")


CAD_CODES = Catalog(
    "cad-codes",
    CadCodeForm,
    [("Kind", "kind"), ("Means", "meaning"), ("Center", "center")],
    about="What your CAD calls a hospital, a unit or a status. Saving a code mends open and recent incidents.",
    allowed=supervises,
    records=_supervised_codes,
    search="code",
)


@allow(supervises)
def teach(request: Request, pk: int) -> HttpResponse:
    """Teaches the code that an incident's flag names."""
    supervised = Incident.objects.filter(involving(request.user, Center, manager=True), is_imported=False)
    incident = get_object_or_404(supervised, pk=pk)
    kind = parameter(request, "kind")
    word = parameter(request, "code")[:170]
    if kind not in codes.HELD_IN or not word:
        raise Http404

    def act(means: Hospital | Unit | str) -> None:
        code = CadCode(center=incident.center, code=word, **{kind: means})
        codes.teach(actor=request.user, code=code, seen_on=incident)

    form = MeaningForm(posted(request), center=incident.center, kind=kind)
    context = {
        "title": f"What does your CAD mean by “{word}”?",
        "about": "This and other recent incidents are mended now, and the code is known from here on.",
    }
    done = f"“{word}” is known now. To change it, go to Manage, CAD codes."
    return form_page(request, form, act, reverse("incident", args=[pk]), done, **context)
