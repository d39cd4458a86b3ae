"""What a page's form sent, and the usual way to act on it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.contrib import messages
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from portal.core.errors import Refused


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def parameter(request: HttpRequest, name: str) -> str:
    """Reads one value of a form that is only buttons, or of the address."""
    value = request.POST.get(name, request.GET.get(name, ""))
    # PostgreSQL can't take a NUL.
    return value.replace("\0", "").strip()[:2000]


@contextmanager
def shown_on(target: BaseForm | HttpRequest) -> Iterator[None]:
    """Turns a refusal into an error on a form, or into a message on the next page."""
    try:
        yield
    except Refused as refusal:
        if isinstance(target, BaseForm):
            field = refusal.field if refusal.field in target.fields else None
            target.add_error(field, str(refusal))
        else:
            messages.error(target, str(refusal))


def form_page(
    request: HttpRequest, form: BaseForm, act: Callable[..., object], then: str, done: str = "", **context: object
) -> HttpResponse:
    """Shows a form until `act` takes its data, then goes to the page of what `act` made, or else to `then`.

    `done` is the message there.
    """
    if form.is_valid():
        with shown_on(form):
            result = act(**form.cleaned_data)
            if done:
                messages.success(request, done)
            return redirect(result.get_absolute_url() if hasattr(result, "get_absolute_url") else then)
    return render(request, "portal/form.html", {"form": form, "back": then, **context})
