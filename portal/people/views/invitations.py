"""Inviting people, the list of those who haven't come, and accepting."""

from dataclasses import dataclass

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from portal.accounts import audit
from portal.accounts.access import Request, allow, manages_something, public
from portal.accounts.models import Invitation
from portal.alerts import services as alerts
from portal.alerts.transports import mail_is_set_up
from portal.core.formats import counted
from portal.people import identities, invitations, pasted, sessions
from portal.people.forms import AcceptForm, PasteForm
from portal.people.importer import PeopleImporter
from portal.region.names import place_choices
from portal.tables.views import upload_page
from portal.web import checklist, links, navigation
from portal.web.posted import parameter, posted, shown_on

import_people = upload_page(PeopleImporter, then="invitations")


NEW_PREVIEW = "Here is a new preview, since the list had changed. Nobody is invited until you press Invite again."


@allow(manages_something)
def paste(request: Request) -> HttpResponse:
    # An earlier release's preview may still be open.
    if "upload" in request.POST:
        return import_people(request)
    form = PasteForm(posted(request), actor=request.user)
    skip_invalid = "skip_invalid" in request.POST
    context = {"title": "Invite people", "form": form, "skip_invalid": skip_invalid}
    if form.is_valid():
        is_pressed = "confirm" in request.POST
        was_previewed = parameter(request, "previewed") == form.digest
        dry_run = not (is_pressed and was_previewed)
        with shown_on(form):
            result = pasted.invite(actor=request.user, **form.cleaned_data, skip_invalid=skip_invalid, dry_run=dry_run)
            if result.written:
                messages.success(request, f"{result.summary} {result.advice}".strip())
                checklist.point_back(request)
                return redirect("invitations")
            if not dry_run:
                form.add_error(None, "Nobody was invited. The preview below says why.")
            elif is_pressed:
                messages.info(request, NEW_PREVIEW)
            context |= {"result": result, "is_ready": not result.is_refused(skip_invalid)}
    return render(request, "accounts/paste.html", context)


@dataclass(frozen=True)
class _Waiting:
    invitation: Invitation
    works: bool
    mail_failure: str


def _chosen(request: Request, waiting: list[Invitation]) -> list[Invitation]:
    if place := parameter(request, "place"):
        waiting = [each for each in waiting if place in (held.key for held in each.user.places())]
    if person := parameter(request, "person"):
        waiting = [each for each in waiting if str(each.user_id) == person]
    return sorted(waiting, key=lambda each: [place.name for place in each.user.places()])


@allow(manages_something)
@require_safe
def index(request: Request) -> HttpResponse:
    waiting = invitations.waiting_for(request.user)
    places = sorted({place for each in waiting for place in each.user.places()}, key=lambda place: place.name)
    failures = dict(alerts.failures().filter(kind=invitations.INVITED.code).values_list("path", "error"))
    rows = [
        _Waiting(each, invitations.works(each), failures.get(invitations.path(each), ""))
        for each in _chosen(request, waiting)
    ]
    context = {
        "title": "Invitations",
        "page": Paginator(rows, 100).get_page(request.GET.get("page")),
        "working": sum(row.works for row in rows),
        "lapsed": sum(not row.works for row in rows),
        "unsent": len(invitations.unsent([row.invitation for row in rows])),
        "places": place_choices(places),
        "chosen_place": parameter(request, "place"),
        "has_mail": mail_is_set_up(),
    }
    return render(request, "accounts/invitations.html", context)


@allow(manages_something)
@require_safe
def slips(request: Request) -> HttpResponse:
    working = list(filter(invitations.works, _chosen(request, invitations.waiting_for(request.user))))
    if working:
        audit.record(request.user, f"Opened {counted(len(working), 'invitation link')} to print")
    context = {
        "title": "Invitations to print",
        "slips": [(each, links.PrintedLink(links.whole(request, invitations.path(each)))) for each in working],
        "is_local": links.is_only_for_this_machine(request),
    }
    return render(request, "accounts/slips.html", context)


@allow(manages_something)
@require_POST
def renew(request: Request) -> HttpResponse:
    """Renews one person's invitation, or else all that have lapsed."""
    chosen = _chosen(request, invitations.waiting_for(request.user))
    if not parameter(request, "person"):
        chosen = [each for each in chosen if not invitations.works(each)]
    with shown_on(request):
        for invitation in chosen:
            invitations.renew(actor=request.user, person=invitation.user)
        mailed = sum(invitations.is_mailed(each.user) for each in chosen)
        made = counted(len(chosen), "new link")
        messages.success(request, f"Made {made}: {mailed} to go by e-mail, and {len(chosen) - mailed} to print.")
    return navigation.back(request, "invitations")


@allow(manages_something)
@require_POST
def mail(request: Request) -> HttpResponse:
    sent = invitations.mail_unsent(_chosen(request, invitations.waiting_for(request.user)))
    messages.success(request, f"{counted(sent, 'invitation')} will go by e-mail.")
    return navigation.back(request, "invitations")


def dead_link(request: HttpRequest, advice: str) -> HttpResponse:
    context = {"title": "That link no longer works", "advice": advice}
    return render(request, "portal/problem.html", context, status=404)


@public
def accept(request: HttpRequest, pk: int, token: str) -> HttpResponse:
    invitation = invitations.find(pk, token)
    if invitation is None:
        return dead_link(request, invitations.DEAD_LINK)
    person = invitation.user
    form = AcceptForm(posted(request), initial={"full_name": "" if person.full_name == person.email else person})
    if form.is_valid():
        with shown_on(form):
            person = invitations.accept(invitation=invitation, **form.cleaned_data)
            response = sessions.admit(request, person, reverse("home"))
            messages.success(request, f"Welcome. Next time, sign in as {person.username}.")
            return response
    context = {
        "title": "Set up your sign-in",
        "form": form,
        "person": person,
        "providers": identities.providers_for(person),
        "invitation": f"{pk}-{token}",
    }
    return render(request, "accounts/accept.html", context)
