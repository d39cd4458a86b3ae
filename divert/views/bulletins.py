from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from divert.forms.bulletins import BulletinForm
from divert.models import Bulletin
from divert.queries import bulletins as queries
from divert.services import bulletins as services
from portal.accounts.access import Request, allow, signed_in
from portal.region.models import Region
from portal.web.navigation import back
from portal.web.posted import posted, shown_on

MOST_LISTED = 20


@allow(queries.may_post)
def index(request: Request) -> HttpResponse:
    if not Region.current().has_bulletins:
        raise Http404
    user = request.user
    form = BulletinForm(posted(request), user=user)
    if form.is_valid():
        with shown_on(form):
            services.post(actor=user, **form.cleaned_data)
            messages.success(request, "Posted.")
            return redirect("bulletins")
    senders = [None] if user.is_admin else user.places()
    context = {
        "title": "Bulletins",
        "form": form,
        "bulletins": queries.posted_by(user).order_by("-ends_at")[:MOST_LISTED],
        "topics": " ".join(map(queries.answers_topic, senders)),
    }
    return render(request, "divert/bulletins.html", context)


@allow(queries.may_post)
@require_POST
def end(request: Request, pk: int) -> HttpResponse:
    services.end(actor=request.user, bulletin=get_object_or_404(queries.posted_by(request.user), pk=pk))
    return redirect("bulletins")


@allow(signed_in)
@require_POST
def acknowledge(request: Request, pk: int) -> HttpResponse:
    services.acknowledge(actor=request.user, bulletin=get_object_or_404(Bulletin, pk=pk))
    return back(request, "home")
