"""Finds which of a person's places they mean."""

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from portal.accounts.access import P, Request, View, allow, member_of, reach, require
from portal.core.prepared.records import by_slug_or_404
from portal.region.models import Place


def choose(kind: type[Place], url_name: str, title: str) -> View:
    """Makes the page that asks which place, and skips itself if there is only one."""

    @allow(member_of(kind))
    def view(request: Request) -> HttpResponse:
        links = [(place, reverse(url_name, args=[place.slug])) for place in reach(request.user, kind)]
        if len(links) == 1:
            _, url = links[0]
            return redirect(url)
        empty = f"There are no {kind._meta.verbose_name_plural} yet."
        return render(request, "portal/choose.html", {"title": title, "links": links, "empty": empty})

    return view


def own_place(request: Request, kind: type[P], slug: str, *, manager: bool = False) -> P:
    place = by_slug_or_404(kind, slug)
    require(request.user, place, manager=manager)
    return place
