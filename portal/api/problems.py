"""How the API refuses, and how the schema says so."""

from typing import Any

from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from portal.core.errors import Refused


class Problem(serializers.Serializer):
    detail = serializers.CharField(help_text="What was wrong, in plain words.")


def problems(*statuses: int) -> dict[int, Any]:
    return dict.fromkeys(statuses, Problem)


REFUSALS = problems(400, 401, 403, 404, 409)


def explain(error: Exception, context: dict[str, Any]) -> Response | None:
    """Every failure has a `detail` sentence; field errors are also given by field."""
    if isinstance(error, Refused):
        fields = {error.field: [str(error)]} if error.field else {}
        return Response({**fields, "detail": str(error)}, status=error.status)
    response = exception_handler(error, context)
    if response and isinstance(error, ValidationError) and isinstance(response.data, dict):
        response.data["detail"] = " ".join(
            f"{field}: {' '.join(map(str, found))}" for field, found in response.data.items()
        )
    return response
