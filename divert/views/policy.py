"""The region's policy: its lists, and the same as a file."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from divert import policy_file
from divert.forms.policy import DivertTypeForm, NeedForm, PolicyFileForm
from divert.models import DivertType
from portal.accounts.access import Request, allow, is_admin
from portal.accounts.models import User
from portal.core.formats import counted
from portal.lists.catalog import Catalog
from portal.web.posted import posted, shown_on


def _vague_types(user: User) -> str:
    mattering = DivertType.objects.filter(is_active=True, matters_to_crews=True, closes=False)
    if names := ", ".join(kind.name for kind in mattering if not kind.covers):
        return f"Say which needs these cover, or every crew is told to ask first: {names}."
    return ""


TYPES = Catalog(
    "divert-types",
    DivertTypeForm,
    [
        ("Code", "code"),
        ("Minutes", "limit_minutes"),
        ("Matters to crews", "matters_to_crews"),
        ("Other rules", "rules_in_words"),
        ("In use", "is_active"),
    ],
    about="Every hospital chooses from this one list.",
    notice=_vague_types,
)
NEEDS = Catalog(
    "needs",
    NeedForm,
    [("Code", "code"), ("Requires", "requires"), ("Covered by", "covered_by"), ("Time-critical", "is_time_critical")],
    about="A crew chooses one of these for a patient, and each hospital's verdict follows from it.",
)


@allow(is_admin)
def file(request: Request) -> HttpResponse:
    form = PolicyFileForm(posted(request), request.FILES or None, initial={"text": policy_file.export})
    context: dict[str, Any] = {"title": "Policy file", "form": form}
    if form.is_valid():
        text = form.cleaned_data["text"]
        form = context["form"] = PolicyFileForm({"text": text})
        is_confirmed = "apply" in request.POST
        with shown_on(form):
            outcome = policy_file.load(actor=request.user, text=text, dry_run=not is_confirmed)
            if is_confirmed:
                messages.success(request, f"Made {counted(len(outcome.changes), 'change')}.")
                return redirect("divert-types")
            context |= {"outcome": outcome, "previewed": text}
    return render(request, "divert/policy.html", context)


@allow(is_admin)
@require_safe
def download(request: Request) -> HttpResponse:
    disposition = {"Content-Disposition": 'attachment; filename="policy.toml"'}
    return HttpResponse(policy_file.export(), "application/toml; charset=utf-8", headers=disposition)
