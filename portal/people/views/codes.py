"""A person's authenticator app: turning it on and off."""

import base64
from typing import Any

import segno
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from portal.accounts import codes
from portal.accounts.access import Request, allow, is_admin, signed_in
from portal.core.errors import Refused
from portal.people.forms import ConfirmedCodeForm
from portal.people.views.people import editable
from portal.web.posted import posted, shown_on


@allow(signed_in)
def own(request: Request) -> HttpResponse:
    person = request.user
    on = codes.are_on(person)
    form = ConfirmedCodeForm(posted(request), request=request)
    context: dict[str, Any] = {"form": form, "on": on, "required": codes.are_required(person)}
    if form.is_valid():
        with shown_on(form):
            if on:
                return _turn_off(request, form.cleaned_data["code"])
            recovery = codes.turn_on(person, form.cleaned_data["code"])
            return render(request, "accounts/codes.html", {"recovery": recovery})
    if not on:
        device = codes.unconfirmed(person)
        context["picture"] = segno.make(device.config_url).svg_data_uri(scale=4, light="#fff")
        context["key"] = base64.b32encode(device.bin_key).decode()
    return render(request, "accounts/codes.html", context)


def _turn_off(request: Request, code: str) -> HttpResponse:
    if not codes.accepts(request.user, code):
        raise Refused(codes.WRONG, "code")
    codes.turn_off(actor=request.user, person=request.user)
    messages.success(request, "Authenticator codes are off.")
    return redirect("account")


@allow(is_admin)
def remove(request: Request, pk: int) -> HttpResponse:
    person = editable(request, pk)
    if person == request.user:
        return redirect("codes")
    if request.method == "POST":
        codes.turn_off(actor=request.user, person=person)
        messages.success(request, f"{person} now signs in with a password alone.")
        return redirect("person", pk)
    context = {
        "title": f"Remove the authenticator app of {person}?",
        "about": "Do this for a lost phone, once you are sure who is asking.",
        "danger": "Remove",
        "back": reverse("person", args=[pk]),
    }
    return render(request, "portal/form.html", context)
