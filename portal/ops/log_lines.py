import logging


class Reword(logging.Filter):
    """Django's own lines give a path, which can hold a secret, or name a setting that an operator doesn't have."""

    def filter(self, record: logging.LogRecord) -> bool:
        request = getattr(record, "request", None)
        if request and record.name == "django.request":
            route = request.resolver_match.view_name if request.resolver_match else "unknown"
            record.msg = "%s %s failed with %s"
            record.args = (request.method, route, getattr(record, "status_code", 500))
        elif request and record.name == "django.security.DisallowedHost":
            record.msg = "A request for the host %.100r was refused. If that is the board, add it to DIVERTBOARD_HOSTS."
            record.args = (request.META.get("HTTP_HOST", ""),)
            record.exc_info = None
        return True
