"""The buttons of a prompt."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_POST

from dispatch.incidents.queries import log
from dispatch.incidents.services import actions
from dispatch.prompts.models import Prompt
from dispatch.units.access import dispatchers
from portal.accounts.access import Request
from portal.core.errors import Refused
from portal.web.navigation import back
from portal.web.posted import parameter, shown_on


@dispatchers
@require_POST
def answer(request: Request, pk: int) -> HttpResponse:
    with shown_on(request):
        # One that hadn't fallen due is withdrawn when its unit moves.
        if not Prompt.objects.filter(pk=pk).exists():
            raise Refused("That prompt is no longer needed.")
        prompt = get_object_or_404(log.prompts(request.user), pk=pk)
        actions.answer(
            actor=request.user, prompt=prompt, how=parameter(request, "how"), unit=parameter(request, "unit")
        )
    return back(request, "home")
