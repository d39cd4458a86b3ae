"""An ED's inbound screen."""

from django.http import HttpResponse
from django.shortcuts import render

from dispatch.console.parts.inbound import INBOUND
from portal.accounts.access import Request, allow, member_of
from portal.alerts import devices
from portal.region.models import Hospital
from portal.web.choosing import own_place


@allow(member_of(Hospital))
def inbound(request: Request, slug: str) -> HttpResponse:
    hospital = own_place(request, Hospital, slug)
    devices.follow(request, hospital.key)
    context = {"hospital": hospital, "device": devices.of(request), "part": INBOUND.on_page(request, hospital)}
    return render(request, "patching/inbound.html", context)
