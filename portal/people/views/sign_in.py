"""Signing in and out, and creating the first administrator."""

from typing import Any

from django.contrib import auth, messages
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from portal.accounts import audit, codes, demo, first_admin, idle, lockout, services, shifts
from portal.accounts.access import public
from portal.accounts.models import User
from portal.alerts import devices
from portal.core.formats import ms, zone_note
from portal.live import topics
from portal.people import identities, sessions
from portal.people.forms import CodeForm, FirstAdminForm, SignInForm
from portal.people.views.joining import waiting_page
from portal.region.models import Region
from portal.web.posted import posted, shown_on


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"
    form_class = SignInForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        if Region.current().is_demo:
            context |= {"demo_people": demo.sign_ins(), "demo_password": demo.PASSWORD}
        return context | {"needs_admin": first_admin.is_needed(), "providers": identities.providers()}

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        return sessions.admit(self.request, form.get_user(), self.get_success_url())

    def form_invalid(self, form: AuthenticationForm) -> HttpResponse:
        if isinstance(form, SignInForm) and form.waiting:
            return waiting_page(self.request, form.waiting.place)
        # Only a known name is logged: an unknown one may be a password typed in the wrong box.
        person = User.objects.filter(username=lockout.attempted_name(self.request)).first()
        audit.record(None, f"Failed sign-in as {person or 'an unknown name'}", self.request.META["REMOTE_ADDR"])
        return super().form_invalid(form)


sign_in = public(SignIn.as_view())


@public
def enter_code(request: HttpRequest) -> HttpResponse:
    pk, password_hash, url = request.session.get(sessions.AWAITING_CODE, [None, "", ""])
    person = User.objects.filter(pk=pk, is_active=True).first()
    if person is None or person.get_session_auth_hash() != password_hash:
        return redirect("sign-in")
    form = CodeForm(posted(request))
    if form.is_valid():
        if codes.accepts(person, form.cleaned_data["code"]):
            return sessions.let_in(request, person, url)
        audit.record(None, f"Wrong authenticator code for {person}", request.META["REMOTE_ADDR"])
        form.add_error("code", codes.WRONG)
    about = "Type the six digits from your authenticator app, or one of your recovery codes."
    context = {"title": "Your code", "about": about, "form": form, "submit": "Sign in"}
    return render(request, "portal/form.html", context)


@public
@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    if user_id := request.user.pk:
        audit.record(User.objects.get(pk=user_id), "Signed out", request.META["REMOTE_ADDR"])
        shifts.forget(request)
        devices.forget(request)
        auth.logout(request)
        topics.touch(topics.person(user_id))
        messages.info(request, "You are signed out.")
    return redirect("/")


@public
def still_here(request: HttpRequest) -> HttpResponse:
    """Tells a page when its sign-in will end. Unless sent as background, asking also postpones that."""
    deadline = idle.deadline(request)
    return JsonResponse({"user": request.user.pk, "idle_at": ms(deadline) if deadline else None})


@public
def create_first_admin(request: HttpRequest, token: str) -> HttpResponse:
    if not first_admin.accepts(token):
        raise Http404
    form = FirstAdminForm(posted(request))
    if form.is_valid():
        with shown_on(form):
            auth.login(request, services.add_first_admin(**form.cleaned_data), sessions.BACKEND)
            messages.success(request, "You are the administrator.")
            return redirect("checklist")
    context = {
        "title": "Set up your region",
        "about": f"This creates the first administrator, and the link then stops working. {zone_note()}",
        "form": form,
        "submit": "Create administrator",
    }
    return render(request, "portal/form.html", context)
