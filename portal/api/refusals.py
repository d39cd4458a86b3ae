"""How the API refuses, and how the schema says so."""

from typing import Any

from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from portal.core.errors import Refused


class Problem(serializers.Serializer):
    detail = serializers.CharField(help_text="What was wrong, in plain words.")


def problems(*statuses: int) -> dict[int, type[Problem]]:
    return dict.fromkeys(statuses, Problem)


REFUSALS = problems(400, 401, 403, 404, 409)


def explain(error: Exception, context: dict[str, Any]) -> Response | None:
    """Every failure has a `detail` sentence; field errors are also given by field."""
    if isinstance(error, Refused):
        return _refusal(error)
    response = exception_handler(error, context)
    if response and isinstance(error, ValidationError) and isinstance(response.data, dict):
        response.data["detail"] = _in_one_line(response.data)
    return response


def _refusal(error: Refused) -> Response:
    by_field = {error.field: [str(error)]} if error.field else {}
    return Response({**by_field, "detail": str(error)}, status=error.status)


def _in_one_line(errors: dict[str, list[object]]) -> str:
    parts = []
    for field, messages in errors.items():
        text = " ".join(str(message) for message in messages)
        parts.append(f"{field}: {text}")
    return " ".join(parts)
