"""A center's registered wall displays."""

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.csrf import csrf_exempt

from divert.models import Display
from divert.services import displays
from divert.views import board, load
from portal.accounts.access import member_of, public, reach
from portal.accounts.models import User
from portal.lists.catalog import Catalog, RecordForm
from portal.region.models import Center, Region


class DisplayForm(RecordForm):
    class Meta:
        model = Display
        fields = ["name", "center", "division", "shows_load"]

    def prepare(self) -> None:
        self.offer("center", reach(self.user, Center, manager=True))
        if not Region.current().shows_load:
            del self.fields["shows_load"]


def _managed(user: User) -> QuerySet[Display]:
    return Display.objects.filter(center__in=reach(user, Center, manager=True)).select_related("center")


CATALOG = Catalog(
    "displays",
    DisplayForm,
    [("Center", "center"), ("State", "state"), ("Link to open on it", "link")],
    about="Open a display's link on its screen; nobody needs to sign in. Your center is alerted if it goes dark for "
    "two minutes. Delete a display to revoke its link.",
    allowed=member_of(Center, manager=True),
    records=_managed,
)


@public
@csrf_exempt  # The link's token is the credential, not a cookie.
def show(request: HttpRequest, token: str) -> HttpResponse:
    display = Display.objects.filter(token=token).select_related("center", "division").first()
    if display is None:
        context = {"title": "This display's link has been revoked", "advice": "Ask the supervisor for a new one."}
        return render(request, "portal/problem.html", context, status=404)
    if request.method == "POST":
        displays.check_in(display)
        return HttpResponse(status=204)
    if display.shows_load and Region.current().shows_load:
        return load.on_wall(request, display)
    return board.show(request, "divert/wall.html", display=display)
