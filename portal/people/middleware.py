"""Ends idle sign-ins, and keeps people out of the views that don't admit them."""

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin
from rest_framework.views import APIView

from portal.accounts import codes, idle, shifts
from portal.accounts.access import View, admits
from portal.alerts import devices
from portal.people import identities
from portal.web.middleware import Handler


def sign_out_when_idle(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        was_ended = False
        if request.user.is_authenticated:
            deadline = idle.deadline(request)
            was_ended = shifts.was_ended(request, request.user)
            if was_ended:
                devices.forget(request)
                auth.logout(request)
                messages.info(request, "This device was signed out by an officer, or because your role has changed.")
            elif identities.was_withdrawn(request):
                auth.logout(request)
                messages.info(request, "You were signed out, because your single sign-on has been turned off.")
            elif deadline and deadline <= timezone.now():
                auth.logout(request)
                messages.info(request, "You were signed out because this screen wasn't being used.")
            elif deadline is None or not idle.is_background(request):
                idle.postpone(request)
        # A deleted person's session outlives their sign-in.
        idle_at = idle.deadline(request) if request.user.is_authenticated else None
        request.META.update(idle_at=idle_at, quiet="X-Background" in request.headers)
        response = get_response(request)
        if was_ended:
            # The phone may be lost, with a report waiting on it. Its script looks for this.
            response.set_cookie("wipe", "1", max_age=settings.SESSION_COOKIE_AGE, samesite="Lax")
        return response

    return middleware


def _must_set_up_codes(request: HttpRequest, view: View) -> bool:
    is_public = admits(view, None)
    if is_public or not request.user.is_authenticated:
        return False
    if request.resolver_match and request.resolver_match.url_name == "codes":
        return False
    return codes.must_be_set_up(request.user)


class DenyUnlessGranted(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: View, *args: object) -> HttpResponse | None:
        # API views sign their callers in by token, and refuse by default themselves.
        if issubclass(getattr(view, "cls", object), APIView):
            return None
        if admits(view, request.user):
            return redirect("codes") if _must_set_up_codes(request, view) else None
        if request.user.is_authenticated:
            raise PermissionDenied
        if "reloaded" in request.GET:
            return HttpResponse(status=302, headers={"Location": "/"})
        return redirect_to_login(request.get_full_path() if request.method == "GET" else "")
