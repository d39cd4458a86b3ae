from axes.handlers.proxy import AxesProxyHandler
from django.http import HttpRequest

from portal.accounts.models import User


def attempted_name(request: HttpRequest, credentials: dict[str, str] | None = None) -> str:
    """Failures count against a user name however it was capitalised."""
    name = (credentials or {}).get("username") or request.POST.get("username", "")
    return User.normalize_username(name.replace("\0", ""))[:150]


def is_locked_out(request: HttpRequest) -> bool:
    return not AxesProxyHandler.is_allowed(request, {"username": attempted_name(request)})
