"""An ED's inbound screen."""

from django.http import HttpResponse
from django.shortcuts import render

from dispatch.console.parts.inbound import INBOUND
from portal.accounts.access import Request, allow, member_of
from portal.region.models import Hospital
from portal.web.choosing import own_place


@allow(member_of(Hospital))
def inbound(request: Request, slug: str) -> HttpResponse:
    hospital = own_place(request, Hospital, slug)
    return render(request, "patching/inbound.html", {"hospital": hospital, "part": INBOUND.on_page(request, hospital)})
