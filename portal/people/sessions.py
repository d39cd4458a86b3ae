"""Lets in someone who has shown who they are. Every way in ends here, so none skips a second factor."""

from datetime import timedelta

from django.contrib import auth
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from portal.accounts import audit, codes
from portal.accounts.models import User
from portal.people import identities

BACKEND = "portal.accounts.backends.SignedIn"
# In the session, between a first factor and its code: the person's ID, their password's hash and where to go next.
AWAITING_CODE = "half_in"
SIGNED_IN_AT = "signed_in_at"
JUST_NOW = timedelta(minutes=5)


def admit(request: HttpRequest, person: User, url: str, identity_id: int | None = None) -> HttpResponse:
    """After a password or a provider's word."""
    # Not signed in until any code is right.
    auth.logout(request)
    if identity_id:
        request.session[identities.KEY] = identity_id
    if not codes.are_on(person):
        return let_in(request, person, url)
    request.session[AWAITING_CODE] = [person.pk, person.get_session_auth_hash(), url]
    request.session.set_expiry(300)
    return redirect("sign-in-code")


def let_in(request: HttpRequest, person: User, url: str) -> HttpResponse:
    identity_id = request.session.get(identities.KEY)
    request.session.flush()
    auth.login(request, person, BACKEND)
    if identity_id:
        request.session[identities.KEY] = identity_id
        request.session[SIGNED_IN_AT] = timezone.now().timestamp()
    audit.record(person, "Signed in through a provider" if identity_id else "Signed in", request.META["REMOTE_ADDR"])
    return redirect(url)


def is_fresh(request: HttpRequest) -> bool:
    """Whether a provider has only just said who is at this screen."""
    return timezone.now().timestamp() - request.session.get(SIGNED_IN_AT, 0) < JUST_NOW.total_seconds()
