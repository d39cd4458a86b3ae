"""The pages that belong to no app: the ways in to the menus, and the error pages."""

import sys

from django.conf import settings
from django.contrib.sessions.exceptions import SessionInterrupted
from django.core.exceptions import DisallowedHost, RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import is_valid_path

from portal.accounts.access import Request, allow, is_admin, manages_something, signed_in
from portal.core.faults import fault_behind, in_words
from portal.core.formats import zone_note
from portal.live.bodies import BODY_LIMIT
from portal.region.models import Hospital
from portal.web import checklist, navigation

MANAGE_GROUPS = {
    "people": "People",
    "region": "The region",
    "alerts": "Alerts and displays",
    "dispatch": "Dispatch",
    "data": "Imports and records",
}


@allow(signed_in)
def home(request: Request) -> HttpResponse:
    if request.user.is_admin:
        return redirect("manage" if Hospital.objects.exists() else "checklist")
    return redirect(navigation.landing(request))


@allow(manages_something)
def manage(request: Request) -> HttpResponse:
    groups = {title: navigation.menu(request, group) for group, title in MANAGE_GROUPS.items()}
    to_do = [each.step for each in checklist.progress() if each.lacking] if request.user.is_admin else []
    notes = [(entry, entry.waiting(request.user)) for entries in groups.values() for entry in entries]
    context = {"groups": groups.items(), "to_do": to_do, "waiting": [(entry, note) for entry, note in notes if note]}
    return render(request, "portal/manage.html", context)


@allow(is_admin)
def getting_started(request: Request) -> HttpResponse:
    steps = checklist.progress()
    context = {
        "title": "Getting started",
        "steps": steps,
        "done": sum(not each.lacking for each in steps),
        "next": next((each for each in steps if each.lacking), None),
        "zone_note": zone_note(),
    }
    return render(request, "portal/checklist.html", context)


@allow(manages_something)
def reports(request: Request) -> HttpResponse:
    tabs = navigation.menu(request, "reports")
    return redirect(tabs[0].url if tabs else "/")


def _problem(request: HttpRequest, status: int, title: str, advice: str, bare: bool = False) -> HttpResponse:
    if request.path.startswith("/api/v1/"):
        return JsonResponse({"detail": f"{title}."}, status=status)
    context = {"title": title, "advice": advice}
    # A bare page asks nothing of the database or the request, either of which may be what failed.
    page = render_to_string("portal/problem.html", context, None if bare else request)
    return HttpResponse(page, status=status)


def too_large(request: HttpRequest, limit: str) -> HttpResponse:
    advice = "Nothing was changed. Go back and send less at a time."
    return _problem(request, 413, f"That is over the limit of {limit}", advice, bare=True)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, RequestDataTooBig):
        return too_large(request, str(BODY_LIMIT))
    if isinstance(exception, TooManyFieldsSent):
        return too_large(request, f"{settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:,} fields")
    if isinstance(exception, TooManyFilesSent):
        return too_large(request, f"{settings.DATA_UPLOAD_MAX_NUMBER_FILES:,} files")
    # Django raises this when it can't save a sign-in, whatever the cause.
    if isinstance(exception, SessionInterrupted) and (fault := fault_behind(exception)):
        return _database_fault(request, fault)
    advice = "Nothing was changed. Go back, reload the page and try again."
    if isinstance(exception, DisallowedHost):
        advice = "If this is the board's usual address, its operator must add the name to DIVERTBOARD_HOSTS."
    return _problem(request, 400, "The server can't accept that request", advice, bare=True)


def _database_fault(request: HttpRequest, fault: str) -> HttpResponse:
    advice = "Changes can't be saved until its operator mends that. Phone your comm center with any change of status."
    return _problem(request, 503, in_words(fault), advice, bare=True)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = str(exception) or "Your account doesn't cover this page. Ask your manager if it should."
    return _problem(request, 403, "You don't have access", advice)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = "Nothing was changed. Go back, reload the page and try again. Cookies must be on."
    return _problem(request, 403, "That form was out of date", advice)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if is_valid_path(f"{request.path}/"):
        if request.method in ("GET", "HEAD"):
            return HttpResponseRedirect(request.get_full_path(force_append_slash=True))
        # Most clients would turn a redirected POST into a GET, and seem to succeed.
        return _problem(request, 404, "This address must end with a slash", "Nothing was changed.")
    return _problem(request, 404, "There is nothing at this address", "Check the link, or start from the board.")


def server_error(request: HttpRequest) -> HttpResponse:
    if fault := fault_behind(sys.exception()):
        return _database_fault(request, fault)
    advice = "Check the board to see whether your change was saved. If it is urgent, phone your comm center."
    return _problem(request, 500, "Something went wrong on the server", advice, bare=True)
