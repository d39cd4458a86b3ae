"""The past board, the downtime sheet, and corrections to the log."""

from collections.abc import Iterable
from datetime import UTC
from functools import partial
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from divert.forms.history import MomentForm, PaperLogForm, ReasonForm
from divert.models import Divert
from divert.queries import board, history
from divert.services import history as services
from divert.views.board import sections
from divert.views.reports import managers
from portal.accounts.access import Request, public
from portal.core.formats import counted, full_when
from portal.region.models import Center
from portal.web.fields import MomentField
from portal.web.posted import form_page, posted, shown_on


@managers
def past_board(request: Request) -> HttpResponse:
    form = MomentForm({"at": request.GET.get("at") or f"{timezone.localtime():%Y-%m-%dT%H:%M}"})
    context: dict[str, Any] = {"form": form, "title": "The board as it stood"}
    if form.is_valid() and form.cleaned_data["at"] > timezone.now():
        form.add_error("at", "That is in the future.")
    if form.is_valid():
        moment = form.cleaned_data["at"]
        again = timezone.localtime(moment).replace(fold=1).astimezone(UTC)
        context |= {"moment": moment, "again": again if again > moment else None}
        diverts = Divert.objects.filter(hospital__in=history.reportable(request.user))
        context["has_records"] = diverts.filter(started_at__lte=moment).exists()
        shown = history.board_at(moment, history.reportable(request.user))
        context |= {"sections": sections(shown, []), "overloads": {each.overload for each in shown} - {None}}
    return render(request, "divert/past_board.html", context)


@public
def downtime_sheet(request: HttpRequest) -> HttpResponse:
    context = {
        "shown": board.statuses(board.hospitals(), timezone.now()),
        "overloads": board.overloads(timezone.now()),
        "backups": Center.objects.filter(is_backup=True),
        "blank_lines": range(18),
    }
    return render(request, "divert/downtime.html", context)


def _log_url(*diverts: Divert) -> str:
    days = sorted(timezone.localdate(moment) for each in diverts for moment in (each.started_at, each.ends_at))
    return f"{reverse('divert-log')}?hospital={diverts[0].hospital.slug}&start={days[0]}&end={days[-1]}"


def _warn_of_doubtful_times(request: Request, forms: Iterable[BaseForm]) -> None:
    for form in forms:
        for field in form.fields.values():
            if isinstance(field, MomentField) and field.doubt:
                messages.warning(request, field.doubt)


def _warn_of_overlaps(request: Request, diverts: list[Divert]) -> None:
    for divert in filter(history.overlaps_its_like, diverts):
        about = f"The {divert.type} divert from {full_when(divert.started_at)}"
        messages.warning(request, f"{about} overlaps another in the log. If it is the same one, void it.")


@managers
def paper_log(request: Request, slug: str) -> HttpResponse:
    hospital = get_object_or_404(history.reportable(request.user), slug=slug)
    formset = PaperLogForm(posted(request))
    if formset.is_valid():
        entered = []
        with transaction.atomic():
            for form in formset:
                if not form.cleaned_data:
                    continue
                with shown_on(form):
                    entered.append(services.enter_late(actor=request.user, hospital=hospital, **form.cleaned_data))
            refused = any(form.errors for form in formset)
            transaction.set_rollback(refused)
        if entered and not refused:
            messages.success(request, f"Added {counted(len(entered), 'divert')}, marked as entered late.")
            _warn_of_doubtful_times(request, formset)
            _warn_of_overlaps(request, entered)
            return redirect(_log_url(*entered))
    return render(request, "divert/paper_log.html", {"hospital": hospital, "formset": formset})


@managers
def void(request: Request, pk: int) -> HttpResponse:
    divert = get_object_or_404(Divert, pk=pk, hospital__in=history.reportable(request.user))
    about = f"{divert}, from {full_when(divert.started_at)}. It stays in the log, and is left out of every figure."
    if divert.is_active:
        about += " It is still active, and will come off the board now."
    form = ReasonForm(posted(request))
    act = partial(services.void, actor=request.user, divert=divert)
    context = {"title": "Void this entry?", "about": about, "danger": "Void"}
    return form_page(request, form, act, _log_url(divert), "The entry is void.", **context)
