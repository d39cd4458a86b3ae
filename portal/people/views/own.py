"""A person's own account."""

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from portal.accounts import services
from portal.accounts.access import Request, allow, signed_in
from portal.accounts.models import Token
from portal.people import identities
from portal.people.forms import OwnEmailForm, OwnPasswordForm, TokenForm
from portal.web import edits, navigation
from portal.web.posted import posted, shown_on


@allow(signed_in)
def account(request: Request) -> HttpResponse:
    form = TokenForm(posted(request), request=request)
    secret = None
    if form.is_valid():
        secret = services.create_token(actor=request.user, person=request.user, label=form.cleaned_data["label"])
        form = TokenForm(request=request)
    linked = request.user.identities.select_related("provider")
    context = {
        "form": form,
        "secret": secret,
        "entries": navigation.menu(request, "account"),
        "identities": linked,
        "providers": set(identities.providers_for(request.user)) - {identity.provider for identity in linked},
    }
    return render(request, "accounts/account.html", context)


@allow(signed_in)
def password(request: Request) -> HttpResponse:
    if not request.user.has_usable_password():
        # With one, they would keep their access after their organisation had ended it.
        messages.info(request, "You sign in through your organisation, so your password is changed there.")
        return redirect("account")
    form = OwnPasswordForm(posted(request), request=request)
    if form.is_valid():
        with shown_on(form):
            chosen = form.cleaned_data["password"]
            services.set_password(actor=request.user, person=request.user, password=chosen, keep_tokens=True)
            update_session_auth_hash(request, request.user)
            messages.success(request, "Your password is changed. Other screens using it are signed out.")
            return redirect("account")
    context = {"title": "Change your password", "form": form, "back": reverse("account")}
    return render(request, "portal/form.html", context)


@allow(signed_in)
def email(request: Request) -> HttpResponse:
    with edits.locked(request, request.user):
        form = OwnEmailForm(posted(request), request=request, initial={"email": request.user.email})
        if form.is_valid():
            services.set_email(person=request.user, email=form.cleaned_data["email"])
            messages.success(request, "Your e-mail address is saved.")
            return redirect("account")
    context = {"title": "Your e-mail address", "form": form, "back": reverse("account")}
    return render(request, "portal/form.html", context)


@allow(signed_in)
@require_POST
def revoke_token(request: Request, pk: int) -> HttpResponse:
    token = get_object_or_404(Token, pk=pk)
    services.revoke_token(actor=request.user, token=token)
    messages.success(request, f"Revoked “{token}”.")
    return redirect("account") if token.user == request.user else redirect("person", token.user_id)
