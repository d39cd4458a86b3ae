"""A center's one live screen."""

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from dispatch.patching.queries import trips
from dispatch.units.models import CenterSetup
from divert.queries import board
from portal.accounts.access import Request, allow, member_of
from portal.choosing import own
from portal.region.models import Center

dispatchers = allow(member_of(Center))


@dispatchers
def page(request: Request, slug: str) -> HttpResponse:
    center, user, now = own(request, Center, slug), request.user, timezone.now()
    context = {
        "center": center,
        "setup": CenterSetup.of(center),
        "queue": trips.queue(user, center, now),
        "trips": trips.annotated(
            user, trips.trips(user).filter(Q(center=center) | Q(unit__center=center), outcome=""), now
        ),
        "overloads": board.overloads(now),
    }
    return render(request, "dispatch/console.html", context)
