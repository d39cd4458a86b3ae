"""A manager's join links and the people who have asked, and the page at which they ask."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from portal.accounts.access import Request, allow, manages_something, public
from portal.people import joining
from portal.people.forms import AccountForm, PlaceForm
from portal.people.views.invitations import dead_link
from portal.region.models import Place
from portal.web import links
from portal.web.posted import parameter, posted, shown_on


@allow(manages_something)
def index(request: Request) -> HttpResponse:
    form = PlaceForm(posted(request), actor=request.user)
    if form.is_valid():
        return redirect("join-link", joining.make_link(actor=request.user, **form.cleaned_data).pk)
    context = {
        "title": "Join links",
        "form": form,
        "links": joining.links_of(request.user),
        "asking": joining.requests_for(request.user),
    }
    return render(request, "accounts/joining.html", context)


@allow(manages_something)
def poster(request: Request, pk: int) -> HttpResponse:
    link = get_object_or_404(joining.links_of(request.user), pk=pk)
    if request.method == "POST":
        joining.turn_off(actor=request.user, link=link)
        messages.success(request, "That link no longer works. Those who have already asked are still listed.")
        return redirect("joining")
    context = {
        "title": f"Join {link.place}",
        "link": link,
        "printed": links.PrintedLink(links.whole(request, reverse("join", args=[link.token]))),
        "is_local": links.is_only_for_this_machine(request),
    }
    return render(request, "accounts/poster.html", context)


@allow(manages_something)
@require_POST
def answer(request: Request) -> HttpResponse:
    is_approved = "approve" in request.POST
    pk = parameter(request, "approve" if is_approved else "decline")
    asking = joining.requests_for(request.user).filter(pk=pk).first() if pk.isdecimal() else None
    with shown_on(request):
        if asking is None:
            messages.error(request, "That request has already been answered.")
        elif is_approved:
            person = joining.approve(actor=request.user, request=asking)
            messages.success(request, f"{person} can now sign in as {person.username}.")
        else:
            joining.decline(actor=request.user, request=asking)
            messages.success(request, f"Declined {asking}.")
    return redirect("joining")


def waiting_page(request: HttpRequest, place: Place) -> HttpResponse:
    context = {"title": "Your request is waiting", "place": place, "approver": joining.approver(place)}
    return render(request, "accounts/waiting.html", context)


@public
def ask(request: HttpRequest, token: str) -> HttpResponse:
    link = joining.links().filter(token=token).first()
    if link is None:
        return dead_link(request, "It has expired or was turned off. Ask your manager for a new one.")
    if "asked" in request.GET:
        return waiting_page(request, link.place)
    form = AccountForm(posted(request))
    if form.is_valid():
        with shown_on(form):
            joining.ask(link=link, **form.cleaned_data)
            name = form.cleaned_data["username"]
            messages.success(request, f"You have asked to join, as {name}.")
            return redirect(reverse("join", args=[token], query={"asked": 1}))
    context = {
        "title": f"Ask to join {link.place}",
        "about": f"You can sign in once {joining.approver(link.place)} has approved.",
        "form": form,
        "submit": "Ask to join",
    }
    return render(request, "portal/form.html", context)
