from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from dispatch.incidents.queries.log import Line
from dispatch.sop import forms, queries, rules
from dispatch.sop.services import procedures
from dispatch.units.access import dispatchers
from dispatch.units.models import CenterSetup
from portal.accounts.access import Request, may_act_for
from portal.region.models import Center
from portal.web.choosing import own_place
from portal.web.posted import parameter, posted, shown_on


@dispatchers
def index(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    form = forms.StartForm(posted(request), center=center, initial=request.GET.dict())
    if form.is_valid():
        with shown_on(form):
            return redirect(procedures.start(actor=request.user, center=center, **form.cleaned_data))
    runs = queries.runs(request.user).filter(center=center).prefetch_related(None)
    context = {"center": center, "form": form, "profile": CenterSetup.of(center).sop}
    return render(
        request, "sop/procedures.html", context | {"page": Paginator(runs, 30).get_page(request.GET.get("page"))}
    )


@dispatchers
def work(request: Request, pk: int) -> HttpResponse:
    run = get_object_or_404(queries.runs(request.user), pk=pk)
    chosen, procedure, done = posted(request) and parameter(request, "step"), run.procedure, run.done
    step_forms = {
        step.id: forms.StepForm(request.POST if step.id == chosen else None, step=step) for step in procedure.steps
    }
    if (form := step_forms.get(chosen or "")) and form.is_valid():
        with shown_on(form):
            procedures.do_step(actor=request.user, run=run, step=str(chosen), values=form.cleaned_data)
            return redirect(run)
    if "close" in request.POST:
        with shown_on(request):
            procedures.close(actor=request.user, run=run, mistake=parameter(request, "close") == "mistake")
        return redirect(run)
    deadlines = {
        step.id: at for step, at in rules.deadlines(procedure, run.opened_at, {n: e.at for n, e in done.items()})
    }
    steps = [
        {
            "step": step,
            "form": step_forms[step.id],
            "done": [entry for entry in run.entries.all() if entry.step == step.id],
            "blocked": rules.why_not_yet(procedure, step, done),
            "due_at": step.id in deadlines and max(deadlines[step.id], run.delayed_until or run.opened_at),
        }
        for step in procedure.steps
    ]
    lines = [Line(entry.at, entry.text, entry.actor) for entry in run.entries.all()]
    lines += [Line(prompt.due_at, f"Overdue: {prompt}") for prompt in run.prompts.filter(is_raised=True)]
    context = {
        "run": run,
        "form": form,
        "steps": steps,
        "lines": sorted(lines, key=lambda line: line.at),
        "still_open": rules.why_still_open(procedure, done),
        "can_be_withdrawn": procedures.can_be_withdrawn(run),
        "supervises": may_act_for(request.user, run.center, manager=True),
    }
    return render(request, "sop/procedure.html", context)
