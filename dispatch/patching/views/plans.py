"""A center picks its channel plan from the manuals'."""

from functools import partial
from typing import Any

from django import forms
from django.http import HttpResponse
from django.urls import reverse

from dispatch.patching.plans import PLANS, Plan
from dispatch.patching.services import plans
from portal.accounts.access import Request, allow, member_of, reach
from portal.accounts.models import User
from portal.region.models import Center
from portal.web.posted import form_page, posted


class PlanForm(forms.Form):
    plan = forms.ChoiceField(
        choices=sorted((code, plan.title) for code, plan in PLANS.items()), widget=forms.RadioSelect
    )
    replace = forms.BooleanField(label="Replace the channels that it has now", required=False)

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        centers = reach(user, Center, manager=True)
        self.fields["center"] = forms.ModelChoiceField(centers, empty_label="Choose" if len(centers) != 1 else None)
        self.order_fields(["center"])

    def clean_plan(self) -> Plan:
        return PLANS[self.cleaned_data["plan"]]


@allow(member_of(Center, manager=True))
def choose(request: Request) -> HttpResponse:
    return form_page(
        request,
        PlanForm(posted(request), user=request.user),
        partial(plans.adopt, actor=request.user),
        reverse("radio-channels"),
        "The plan is in use. Check each channel against your own radios, and edit any that differ.",
        title="Choose a channel plan",
        about="These are from the counties' public manuals. Take the nearest to yours, and edit it afterwards. "
        "York's talkgroups are made for the hospitals of the center's county, so it needs one.",
        submit="Use this plan",
    )
