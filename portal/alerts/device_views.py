"""Turning this browser's notifications on and off. The page's script calls all but the page itself."""

from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST

from portal.accounts.access import Request, allow, signed_in
from portal.alerts import devices, push, services
from portal.alerts.forms import DeviceForm
from portal.core.errors import Refused
from portal.region.models import Region


def _refusal(words: str) -> HttpResponse:
    return JsonResponse({"words": words}, status=400)


@allow(signed_in)
def page(request: Request) -> HttpResponse:
    return render(request, "alerts/notifications.html", {"device": devices.of(request)})


@allow(signed_in)
def key(request: Request) -> HttpResponse:
    return JsonResponse({"key": push.public_key()})


@allow(signed_in)
@require_POST
def turn_on(request: Request) -> HttpResponse:
    form = DeviceForm(request.POST)
    if not form.is_valid():
        return _refusal("The browser gave a subscription that can't be used.")
    try:
        devices.remember(request, devices.turn_on(person=request.user, **form.cleaned_data))
    except Refused as refusal:
        return _refusal(str(refusal))
    return JsonResponse({"words": "Notifications are on."})


@allow(signed_in)
@require_POST
def turn_off(request: Request) -> HttpResponse:
    devices.forget(request)
    return JsonResponse({"words": "Notifications are off."})


@allow(signed_in)
@require_POST
def send_test(request: Request) -> HttpResponse:
    device = devices.of(request)
    if device is None:
        return _refusal("Notifications are off on this device. Turn them on again.")
    services.send_test(device)
    if Region.current().is_demo:
        return JsonResponse({"words": "The demo sends nothing. The test is in the outbox, under your name."})
    return JsonResponse({"words": "A test is on its way. If none comes, the outbox under your name has the cause."})
