from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from portal.accounts.access import Request, allow, is_admin, signed_in
from portal.alerts import forms, queries, services
from portal.alerts.models import Message
from portal.core.formats import counted
from portal.lists.catalog import Catalog
from portal.web.posted import shown_on

SUBSCRIPTIONS = Catalog(
    "subscriptions",
    forms.SubscriptionForm,
    [("For", "owner"), ("Sent to", "goes_to")],
    about="Choose which changes are sent to you, or to a place that you manage.",
    allowed=signed_in,
    records=queries.subscriptions,
)
CHANNELS = Catalog(
    "channels",
    forms.ChannelForm,
    [("For", "owner"), ("Kind", "kind_in_words"), ("State", "state")],
    about="Where alerts can go, besides each person's own e-mail. A subscription chooses what is sent.",
    allowed=signed_in,
    records=queries.channels,
    buttons=[("Send a test", "test-channel")],
    extra="alerts/channel.html",
)


@allow(signed_in)
@require_POST
def send_test(request: Request, pk: int | None = None) -> HttpResponse:
    receiver = request.user if pk is None else get_object_or_404(queries.channels(request.user), pk=pk)
    with shown_on(request):
        services.send_test(receiver)
        messages.success(request, "The test is on its way. Its result shows below.")
    return redirect("outbox")


@allow(signed_in)
def outbox(request: Request) -> HttpResponse:
    found = queries.messages(request.user)
    if "unsent" in request.GET:
        found = found.filter(state__in=["waiting", "failed"])
    page = Paginator(found, 50).get_page(request.GET.get("page"))
    return render(request, "alerts/outbox.html", {"page": page, "has_failures": services.failures().exists})


@allow(is_admin)
@require_POST
def retry(request: Request, pk: int | None = None) -> HttpResponse:
    message = None if pk is None else get_object_or_404(Message, pk=pk)
    count = services.retry(actor=request.user, message=message)
    messages.success(request, f"Trying {counted(count, 'message')} again.")
    return redirect("outbox")
