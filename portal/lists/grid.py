"""One page on which an administrator sets every hospital's capabilities."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render

from portal.accounts.access import Request, allow, is_admin
from portal.core.formats import counted
from portal.lists.services import save_record
from portal.live import topics
from portal.region import names, services
from portal.region.models import Capability, Hospital, Region
from portal.web import checklist, edits
from portal.web.paging import has_search
from portal.web.posted import parameter, posted, shown_on

# Django takes 1,000 fields in a request, so a page has fewer.
MOST_FIELDS = 900
# No level can be this, since a level is printable.
NO_LEVEL = "\N{ZERO WIDTH SPACE}"


class RowForm(edits.EditForm, forms.Form):
    """One hospital's capabilities. The fields are named by key, since a code could be any word."""

    def __init__(self, data: Any, hospital: Hospital, name: str, known: Sequence[Capability]) -> None:
        self.hospital = hospital
        self.name = name
        self.known = {str(capability.pk): capability for capability in known}
        super().__init__(data, prefix=str(hospital.pk))
        held = hospital.capabilities
        for key, capability in self.known.items():
            self.fields[key] = _field(capability, held.get(capability.code))
            self.fields[key].widget.attrs["aria-label"] = f"{capability} at {name}"

    @property
    def cells(self) -> list[forms.BoundField]:
        return [self[key] for key in self.known]

    @property
    def held(self) -> dict[str, str]:
        chosen = {capability.code: self.cleaned_data[key] for key, capability in self.known.items()}
        return {code: "" if value in (True, NO_LEVEL) else value for code, value in chosen.items() if value}


def _field(capability: Capability, level: str | None) -> forms.Field:
    if not capability.levels:
        checkbox = forms.CheckboxInput({"class": "form-check-input"})
        return forms.BooleanField(required=False, initial=level is not None, widget=checkbox)
    choices = [("", "No"), (NO_LEVEL, "Yes"), *((each, each) for each in capability.levels)]
    initial = "" if level is None else level or NO_LEVEL
    select = forms.Select({"class": "form-select form-select-sm"})
    return forms.ChoiceField(choices=choices, required=False, initial=initial, widget=select)


def _shown(request: Request, page: Sequence[Hospital]) -> list[Hospital]:
    """A POST is about the rows that its page had, whatever has since been added to the list."""
    if request.method != "POST":
        return list(page)
    keys = [name.partition("-")[0] for name in request.POST if name.endswith(f"-{edits.SHOWN}")]
    return list(Hospital.objects.filter(pk__in=[key for key in keys if key.isdecimal()]))


@topics.atomic()
def _save(request: Request, rows: list[RowForm]) -> int:
    changed = [row for row in rows if row.held != row.hospital.capabilities]
    for row in changed:
        row.hospital.capabilities = row.held
        save_record(actor=request.user, record=row.hospital, changed=["capability_levels", "trauma_center"])
    services.tell_apps()
    return len(changed)


@allow(is_admin)
def grid(request: Request) -> HttpResponse:
    hospitals = Hospital.objects.filter(is_active=True)
    if search := parameter(request, "q"):
        hospitals = hospitals.filter(name__icontains=search)
    with edits.locked(request, Region.locked):
        known = list(Capability.objects.all())
        page = Paginator(hospitals, MOST_FIELDS // (len(known) + 1)).get_page(request.GET.get("page"))
        distinct = names.by_id(Hospital)
        rows = [RowForm(posted(request), each, distinct[each.pk], known) for each in _shown(request, page)]
        if request.method == "POST" and not [row for row in rows if not row.is_valid()]:
            with shown_on(request):
                messages.success(request, f"Changed {counted(_save(request, rows), 'hospital')}.")
                checklist.point_back(request)
                return redirect(request.get_full_path())
    context = {"known": known, "rows": rows, "page": page, "search": search, "has_search": has_search(page, search)}
    return render(request, "region/capabilities.html", context | {"has_errors": any(row.errors for row in rows)})
