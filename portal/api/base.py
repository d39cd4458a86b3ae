"""What every API view shares."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from typing import Any

from django.forms import BaseForm
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound, ParseError, ValidationError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import JSONParser
from rest_framework.request import Request
from rest_framework.response import Response

from portal.accounts.models import User
from portal.core.errors import Refused


class Call(Request):
    """A request whose token has been accepted."""

    user: User


class Problem(serializers.Serializer):
    detail = serializers.CharField(help_text="What was wrong, in plain words.")


def problems(*statuses: int) -> dict[int, Any]:
    return dict.fromkeys(statuses, Problem)


REFUSALS = problems(400, 401, 403, 404, 409)
Data = dict[str, Any]


class IgnoreAccept(DefaultContentNegotiation):
    """Each route has one format, so a cached reply suits every caller."""

    def select_renderer(self, request: Request, renderers: Iterable[Any], format_suffix: Any = None) -> Any:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type


def _unstorable(value: Any, path: str = "") -> Iterator[str]:
    """Where there is a NUL, which PostgreSQL refuses, or half of a surrogate pair, which UTF-8 can't hold."""
    if isinstance(value, str) and re.search("[\0\ud800-\udfff]", value):
        yield path
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from _unstorable(item, f"{path}[{index}]")
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from _unstorable(name, path)
            yield from _unstorable(item, f"{path}.{name}".lstrip("."))


class StorableJSON(JSONParser):
    def parse(self, *args: Any, **kwargs: Any) -> Any:
        try:
            data = super().parse(*args, **kwargs)
            for path in _unstorable(data):
                raise ParseError(f"{path or 'The body'} has a character that can't be stored.")
        except RecursionError:
            raise ParseError("The body is nested too deeply.") from None
        return data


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


def explain(error: Exception, context: dict[str, Any]) -> Response | None:
    """Every failure has a `detail` sentence; field errors are also given by field."""
    from rest_framework.views import exception_handler  # That module loads this one through the settings.

    if isinstance(error, Refused):
        fields = {error.field: [str(error)]} if error.field else {}
        return Response({**fields, "detail": str(error)}, status=error.status)
    response = exception_handler(error, context)
    if response and isinstance(error, ValidationError) and isinstance(response.data, dict):
        response.data["detail"] = " ".join(
            f"{field}: {' '.join(map(str, found))}" for field, found in response.data.items()
        )
    return response


def cleaned(form: BaseForm) -> dict[str, Any]:
    """For a route that shares its page's form."""
    if not form.is_valid():
        raise ValidationError({field: [str(error) for error in errors] for field, errors in form.errors.items()})
    return form.cleaned_data


def posts(takes: Any, gives: Any, status: int = 200) -> Callable[[Callable[..., Any]], Any]:
    """Makes a POST route of a function, which is called with the URL's arguments and `data`, the checked body."""
    from rest_framework.decorators import api_view  # That module loads this one through the settings.

    def decorate(act: Callable[..., Any]) -> Any:
        @wraps(act)
        def view(request: Any, **arguments: Any) -> Response:
            result = act(request, data=valid(takes, request.data) if takes else {}, **arguments)
            return Response(gives(result, context={"request": request}).data, status)

        replies = {status: gives, **REFUSALS}
        return extend_schema(operation_id=act.__name__, request=takes, responses=replies)(api_view(["POST"])(view))

    return decorate
