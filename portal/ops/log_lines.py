import logging

from django.db import DatabaseError

from portal.core.faults import DAMAGED, RESTORE_ADVICE, fault_behind, in_words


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


class NameTheFault(logging.Filter):
    """A full disk or a damaged database fails every job, and their tracebacks would bury the one cause."""

    def filter(self, record: logging.LogRecord) -> bool:
        error = record.exc_info[1] if record.exc_info else None
        if isinstance(error, DatabaseError) and (fault := fault_behind(error)):
            advice = f" {RESTORE_ADVICE}" if fault == DAMAGED else ""
            record.msg = "%s.%s It said: %s"
            record.args = (in_words(fault), advice, str(error).partition("\n")[0])
            record.exc_info = None
            record.exc_text = None
        return True
