from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import QueryDict

from divert.queries import history
from portal.accounts.forms import place_choices
from portal.accounts.models import User
from portal.periods import PeriodForm
from portal.region.models import Hospital


class ReportForm(PeriodForm):
    hospital = forms.ChoiceField(required=False)

    def __init__(self, query: QueryDict, user: User) -> None:
        self.reach = history.reportable(user)
        hospitals = list(self.reach.select_related("county"))
        super().__init__(query, hospital=hospitals[0].slug if len(hospitals) == 1 else "")
        slugs = [hospital.slug for hospital in hospitals]
        if self.data["hospital"] and self.data["hospital"] not in slugs and not user.is_admin:
            raise PermissionDenied("History is confidential. You can see only the hospitals that you manage.")
        self.everything = "The whole region" if user.is_admin else "All my hospitals"
        labels = [label for _, label in place_choices(list[Any](hospitals))]
        self.names = dict([("", self.everything)] * (len(hospitals) != 1) + list(zip(slugs, labels, strict=True)))
        self.fields["hospital"].choices = self.names.items()  # type: ignore[attr-defined]

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        slug = data.get("hospital", "")
        data["hospitals"] = Hospital.objects.filter(slug=slug) if slug else self.reach
        data["subject"] = self.names.get(slug, self.everything)
        return data
