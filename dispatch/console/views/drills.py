from functools import partial
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from dispatch.console import drills
from portal.accounts.access import Request, allow, member_of
from portal.region.models import Center
from portal.web.posted import form_page, posted


class DelayForm(forms.Form):
    choice = forms.ChoiceField(
        label="Do this",
        choices=[("delay", "Delay it"), ("cancel", "Cancel it")],
        initial="delay",
        widget=forms.RadioSelect,
    )
    minutes = forms.IntegerField(label="Minutes of delay", min_value=1, max_value=1440, initial=15, required=False)

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.pop("choice", "") == "cancel":
            return {}
        if not self.cleaned_data.get("minutes") and not self.errors:
            self.add_error("minutes", "Say for how long.")
        return self.cleaned_data


@allow(member_of(Center, manager=True))
def page(request: Request, kind: str, pk: int) -> HttpResponse:
    drill = get_object_or_404(drills.supervised(request.user, kind), pk=pk)
    form = DelayForm(posted(request))
    act = partial(drills.put_off, actor=request.user, drill=drill)
    then = reverse("console", args=[drill.center.slug])
    return form_page(request, form, act, then, title="Delay or cancel this drill", about=str(drill))
