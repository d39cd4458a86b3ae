"""Password reset by e-mail."""

from functools import partial

from django.contrib import messages
from django.contrib.auth.tokens import default_token_generator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from portal.accounts import queries, services
from portal.accounts.access import public
from portal.accounts.models import User
from portal.people.forms import ForgottenForm, NewPasswordForm
from portal.people.services import send_reset_link
from portal.web.posted import form_page, posted


@public
def forgotten(request: HttpRequest) -> HttpResponse:
    form = ForgottenForm(posted(request))
    if form.is_valid():
        send_reset_link(form.cleaned_data["name"])
        notice = "If that account has an e-mail address, a link is on its way. If none comes, ask your manager."
        messages.info(request, notice)
        return redirect("sign-in")
    context = {"title": "Reset your password", "form": form, "submit": "E-mail me a link", "back": reverse("sign-in")}
    return render(request, "portal/form.html", context)


@public
def choose(request: HttpRequest, pk: int, token: str) -> HttpResponse:
    person = User.objects.filter(pk=pk, is_active=True).first()
    if person is None or not default_token_generator.check_token(person, token):
        messages.error(request, "That link has been used or is over an hour old. Ask for a new one.")
        return redirect("forgotten")
    form = NewPasswordForm(posted(request))
    act = partial(services.set_password, actor=person, person=person)
    done = f"Your password is changed. Sign in as {person.username}."
    return form_page(
        request,
        form,
        act,
        reverse("sign-in"),
        done,
        title="Choose a new password",
        about=queries.tokens_in_words(person),
    )
