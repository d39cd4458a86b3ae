from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import QueryDict
from django.utils import timezone

from divert.models import DivertType
from divert.queries import history
from portal.accounts.models import User
from portal.core.periods import Period
from portal.region.names import distinct
from portal.web.fields import PeriodForm


class HospitalsForm(PeriodForm):
    """Dates, and one or all of the hospitals that a person manages."""

    hospital = forms.ChoiceField(required=False)

    def __init__(self, query: QueryDict, user: User) -> None:
        self.reach = history.reportable(user)
        hospitals = list(self.reach.select_related("county"))
        super().__init__(query, hospital=hospitals[0].slug if len(hospitals) == 1 else "")
        self.names = {hospital.slug: name for hospital, name in zip(hospitals, distinct(hospitals), strict=True)}
        out_of_reach = self.data["hospital"] and self.data["hospital"] not in self.names
        if out_of_reach and not user.is_admin:
            raise PermissionDenied("History is confidential. You can see only the hospitals that you manage.")
        self.everything = "The whole region" if user.is_admin else "All my hospitals"
        choices = [("", self.everything)] if len(hospitals) != 1 else []
        self.fields["hospital"] = forms.ChoiceField(choices=[*choices, *self.names.items()], required=False)

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        slug = data.get("hospital", "")
        data["hospitals"] = self.reach.filter(slug=slug) if slug else self.reach
        data["subject"] = self.names.get(slug, self.everything)
        return data


def _types() -> list[tuple[str, str]]:
    return [("", "All"), *DivertType.objects.values_list("code", "name")]


class ReportForm(HospitalsForm):
    type = forms.ChoiceField(label="Divert", choices=_types, required=False)

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("type"):
            data["subject"] += f", {dict(_types())[data['type']]} diverts only"
        return data


class SummaryForm(ReportForm):
    default = "Last 12 months"


class AggregateForm(PeriodForm):
    default = "Last 12 months"


class MonthForm(HospitalsForm):
    """One calendar month, by default the last whole one."""

    month = forms.ChoiceField()
    field_order = ["month"]
    YEARS_OFFERED = 5

    def __init__(self, query: QueryDict, user: User) -> None:
        today = timezone.localdate()
        months = Period.month_of(today, 12 * self.YEARS_OFFERED).months[::-1]
        asked = query.copy()
        asked.setdefault("month", f"{months[1]:%Y-%m}")
        super().__init__(asked, user)
        del self.fields["start"], self.fields["end"]
        self.choices = {}
        self.fields["month"] = forms.ChoiceField(choices=[(f"{each:%Y-%m}", f"{each:%B %Y}") for each in months])

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if "month" in data:
            data["period"] = Period.month_of(date.fromisoformat(f"{data['month']}-01"))
        return data
