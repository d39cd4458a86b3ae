from typing import Any

from django.contrib import auth, messages
from django.contrib.auth.views import LoginView
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from portal.accounts import demo, first_admin, idle, services
from portal.accounts.access import public
from portal.accounts.forms import FirstAdminForm, SignInForm
from portal.errors import shown_on
from portal.formats import ms
from portal.live import topics
from portal.region.models import Region

BACKEND = "django.contrib.auth.backends.ModelBackend"


class SignIn(LoginView):
    template_name = "accounts/sign_in.html"
    form_class = SignInForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)
        if Region.current().is_demo:
            context |= {"demo_people": demo.sign_ins(), "demo_password": demo.PASSWORD}
        return context | {"needs_admin": first_admin.is_needed()}


sign_in = public(SignIn.as_view())


@public
@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    if user_id := request.user.pk:
        auth.logout(request)
        topics.touch(topics.person(user_id))
        messages.info(request, "You are signed out.")
    return redirect("/")


@public
def still_here(request: HttpRequest) -> HttpResponse:
    """Tells a page when its sign-in will end. Unless sent as background, asking also postpones that."""
    deadline = idle.deadline(request)
    return JsonResponse({"user": request.user.pk, "idle_at": deadline and ms(deadline)})


@public
def create_first_admin(request: HttpRequest, token: str) -> HttpResponse:
    if not first_admin.accepts(token):
        raise Http404
    form = FirstAdminForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with shown_on(form):
            auth.login(request, services.add_first_admin(**form.cleaned_data), BACKEND)
            messages.success(request, "You are the administrator. Next, add the region's hospitals.")
            return redirect("hospitals")
    context = {
        "title": "Set up your region",
        "about": "This creates the first administrator. The link stops working once it has been used.",
        "form": form,
        "submit": "Create administrator",
    }
    return render(request, "portal/form.html", context)
