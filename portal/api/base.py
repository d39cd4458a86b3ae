"""What every API view shares."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.forms import BaseForm
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import api_view
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from portal.accounts.models import User
from portal.api.problems import REFUSALS
from portal.core.errors import Refused


class Call(Request):
    """A request whose token has been accepted."""

    user: User


Data = dict[str, Any]


def valid(serializer: type[serializers.Serializer], data: Any) -> dict[str, Any]:
    checked = serializer(data=data)
    checked.is_valid(raise_exception=True)
    # A misspelt field would otherwise take its default, and "mod": "add" would end a divert.
    if unknown := sorted(set(data) - set(checked.fields)):
        raise Refused(f"There is no field “{unknown[0]}”. The fields are: {', '.join(checked.fields)}.")
    return dict(checked.validated_data)


def found(records: Any, noun: str, **lookup: Any) -> Any:
    if record := records.filter(**lookup).first():
        return record
    raise NotFound(f"There is no {noun} “{' '.join(map(str, lookup.values()))}”.")


def cleaned(form: BaseForm) -> dict[str, Any]:
    """For a route that shares its page's form."""
    if not form.is_valid():
        raise ValidationError({field: [str(error) for error in errors] for field, errors in form.errors.items()})
    return form.cleaned_data


def posts(takes: Any, gives: Any, status: int = 200) -> Callable[[Callable[..., Any]], Any]:
    """Makes a POST route of a function, which is called with the URL's arguments and `data`, the checked body."""

    def decorate(act: Callable[..., Any]) -> Any:
        @wraps(act)
        def view(request: Any, **arguments: Any) -> Response:
            result = act(request, data=valid(takes, request.data) if takes else {}, **arguments)
            return Response(gives(result, context={"request": request}).data, status)

        replies = {status: gives, **REFUSALS}
        return extend_schema(operation_id=act.__name__, request=takes, responses=replies)(api_view(["POST"])(view))

    return decorate
