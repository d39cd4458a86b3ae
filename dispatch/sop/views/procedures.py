from dataclasses import dataclass
from datetime import datetime

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from dispatch.incidents.queries.log import Line
from dispatch.profiles.schema import Step
from dispatch.sop import forms, queries, rules
from dispatch.sop.models import ProcedureRun, StepDone
from dispatch.sop.services import procedures
from dispatch.units.access import dispatchers
from dispatch.units.models import CenterSetup
from portal.accounts.access import Request, may_act_for
from portal.region.models import Center
from portal.web.choosing import own_place
from portal.web.posted import parameter, posted, shown_on


@dataclass
class StepCard:
    step: Step
    form: forms.StepForm
    done: list[StepDone]
    # Why it can't be done now, if it can't.
    blocked: str
    due_at: datetime | None

    @property
    def is_counting_down(self) -> bool:
        return self.due_at is not None and not self.done

    @property
    def is_waiting(self) -> bool:
        return bool(self.blocked) and not self.done

    @property
    def is_form_open(self) -> bool:
        if self.form.errors:
            return True
        return not self.done and not self.blocked

    @property
    def is_form_hidden(self) -> bool:
        return bool(self.blocked) and not self.form.errors


@dispatchers
def index(request: Request, slug: str) -> HttpResponse:
    center = own_place(request, Center, slug)
    form = forms.StartForm(posted(request), center=center, initial=request.GET.dict())
    if form.is_valid():
        with shown_on(form):
            return redirect(procedures.start(actor=request.user, center=center, **form.cleaned_data))
    runs = queries.runs(request.user).filter(center=center).prefetch_related(None)
    page = Paginator(runs, 30).get_page(request.GET.get("page"))
    context = {"center": center, "form": form, "profile": CenterSetup.of(center).sop, "page": page}
    return render(request, "sop/procedures.html", context)


def _step_cards(run: ProcedureRun, step_forms: dict[str, forms.StepForm]) -> list[StepCard]:
    done = run.done
    deadlines = {step.id: due_at for step, due_at in run.deadlines(done)}
    return [
        StepCard(
            step=step,
            form=step_forms[step.id],
            done=[entry for entry in run.entries.all() if entry.step == step.id],
            blocked=rules.why_not_yet(run.procedure, step, done),
            due_at=deadlines.get(step.id),
        )
        for step in run.procedure.steps
    ]


def _timeline(run: ProcedureRun) -> list[Line]:
    lines = [Line(entry.at, entry.text, entry.actor) for entry in run.entries.all()]
    lines += [Line(prompt.due_at, f"Overdue: {prompt}") for prompt in run.prompts.filter(is_raised=True)]
    return sorted(lines, key=lambda line: line.at)


@dispatchers
def work(request: Request, pk: int) -> HttpResponse:
    run = get_object_or_404(queries.runs(request.user), pk=pk)
    chosen = parameter(request, "step") if posted(request) else ""
    step_forms = {}
    for step in run.procedure.steps:
        data = request.POST if step.id == chosen else None
        step_forms[step.id] = forms.StepForm(data, step=step)
    form = step_forms.get(chosen)
    if form is not None and form.is_valid():
        with shown_on(form):
            procedures.do_step(actor=request.user, run=run, step=chosen, values=form.cleaned_data)
            return redirect(run)
    if "close" in request.POST:
        with shown_on(request):
            procedures.close(actor=request.user, run=run, mistake=parameter(request, "close") == "mistake")
        return redirect(run)
    supervises = may_act_for(request.user, run.center, manager=True)
    context = {
        "run": run,
        "form": form,
        "steps": _step_cards(run, step_forms),
        "lines": _timeline(run),
        "still_open": rules.why_still_open(run.procedure, run.done),
        "can_be_withdrawn": procedures.can_be_withdrawn(run),
        "may_stop_drill": run.is_drill and supervises,
    }
    return render(request, "sop/procedure.html", context)
