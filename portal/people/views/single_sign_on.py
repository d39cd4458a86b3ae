"""Going to a provider and coming back: to sign in, to accept an invitation, or to link an account."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_GET, require_POST

from portal.accounts import audit
from portal.accounts.access import Request, allow, public, signed_in
from portal.accounts.models import Invitation, User
from portal.core.connections import release_connection
from portal.core.errors import Refused
from portal.people import identities, invitations, oidc, sessions
from portal.people.forms import Confirmed
from portal.people.models import Identity, Provider
from portal.web import links
from portal.web.posted import parameter, posted, shown_on

# In the session, while the person is at the provider: the attempt, and what it is for.
AWAY = "at_provider"
MAY_TAKE = timedelta(minutes=10)


def _leave_for(request: HttpRequest, provider: Provider, **purpose: Any) -> str:
    attempt = oidc.new_attempt(links.whole(request, reverse("provider-return")))
    until = (timezone.now() + MAY_TAKE).timestamp()
    request.session[AWAY] = {"attempt": attempt, "provider": provider.pk, "until": until, **purpose}
    # Linking is for good, so it is never left to whoever last used this terminal.
    is_linking = bool(purpose.get("invitation") or purpose.get("person"))
    return oidc.sign_in_url(provider, attempt, asks_again=provider.asks_every_time or is_linking)


@public
@require_GET
def start(request: HttpRequest, slug: str) -> HttpResponse:
    """It is reached by a link, since the content security policy stops a form from leading to another site."""
    provider = get_object_or_404(identities.providers(), slug=slug)
    then = parameter(request, "next")
    if not url_has_allowed_host_and_scheme(then, {request.get_host()}):
        then = reverse(settings.LOGIN_REDIRECT_URL)
    return HttpResponseRedirect(_leave_for(request, provider, next=then, invitation=parameter(request, "invitation")))


@allow(signed_in)
def link(request: Request, slug: str) -> HttpResponse:
    provider = get_object_or_404(identities.providers(), slug=slug)
    form = Confirmed(posted(request), request=request)
    if form.is_valid():
        url = _leave_for(request, provider, person=request.user.pk)
        response = render(request, "accounts/leaving.html", {"title": f"Going to {provider}", "url": url})
        response["Refresh"] = f"0; url={url}"
        return response
    context = {
        "title": f"Link your {provider} account",
        "about": "You can then sign in with it.",
        "form": form,
        "submit": f"Continue to {provider}",
        "back": reverse("account"),
    }
    return render(request, "portal/form.html", context)


def _claims(request: HttpRequest, away: dict[str, Any]) -> tuple[Provider, identities.Claims]:
    is_expected = away and constant_time_compare(parameter(request, "state"), away["attempt"]["state"])
    if "error" in request.GET and away:
        raise Refused("The provider didn't sign you in.")
    provider = identities.providers().filter(pk=away["provider"]).first() if is_expected else None
    if provider is None or timezone.now().timestamp() > away["until"]:
        raise Refused("That sign-in wasn't begun in this browser, has been used or took too long. Start again.")
    release_connection()
    return provider, oidc.claims_for(provider, away["attempt"], request.GET.get("code", ""))


def _invitation(text: str) -> Invitation:
    pk, _, token = text.partition("-")
    invitation = invitations.find(int(pk), token) if pk.isdecimal() and len(pk) < 18 else None
    if invitation is None:
        raise Refused(invitations.DEAD_LINK)
    return invitation


def _finish(request: HttpRequest, away: dict[str, Any]) -> HttpResponse:
    provider, claims = _claims(request, away)
    if "person" in away:
        if not isinstance(request.user, User) or request.user.pk != away["person"]:
            raise Refused("You were signed out meanwhile, so nothing was linked.")
        identities.link(provider=provider, claims=claims, person=request.user)
        messages.success(request, f"You can now sign in with {provider}.")
        return redirect("account")
    if away["invitation"]:
        invitation = _invitation(away["invitation"])
        identity = identities.accept_invitation(provider=provider, claims=claims, invitation=invitation)
    else:
        identity = identities.identify(provider=provider, claims=claims)
    return sessions.admit(request, identity.user, away["next"], identity.pk)


@public
@require_GET
def come_back(request: HttpRequest) -> HttpResponse:
    # Taken out first, so that an answer works once whatever comes of it.
    away = request.session.pop(AWAY, {})
    try:
        return _finish(request, away)
    except Refused as refusal:
        if away:
            audit.record(None, f"Failed single sign-on: {refusal}", request.META["REMOTE_ADDR"])
        messages.error(request, str(refusal))
        return redirect("account" if request.user.is_authenticated else "sign-in")


@allow(signed_in)
@require_POST
def unlink(request: Request, pk: int) -> HttpResponse:
    identity = get_object_or_404(Identity, pk=pk)
    with shown_on(request):
        identities.unlink(actor=request.user, identity=identity)
        messages.success(request, f"Unlinked from {identity.provider}.")
    return redirect("account") if identity.user == request.user else redirect("person", identity.user_id)
