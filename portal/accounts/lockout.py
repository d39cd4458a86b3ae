from django.http import HttpRequest

from portal.accounts.models import User


def attempted_name(request: HttpRequest, credentials: dict[str, str] | None = None) -> str:
    """Failures count against a user name however it was capitalised."""
    name = (credentials or {}).get("username") or request.POST.get("username", "")
    return User.normalize_username(name.replace("\0", ""))[:150]
