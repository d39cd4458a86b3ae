"""What every API view shares."""

from typing import Any, TypeVar

from django.db.models import Manager, Model, QuerySet
from django.forms import BaseForm
from rest_framework import serializers
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.generics import GenericAPIView
from rest_framework.metadata import SimpleMetadata
from rest_framework.request import Request
from rest_framework.views import APIView

from portal.accounts.models import User
from portal.core.errors import Refused

Record = TypeVar("Record", bound=Model)
# A body or a query string that has been checked, by field.
Data = dict[str, Any]


class Call(Request):
    """A request whose token has been accepted."""

    user: User


class WithoutFields(SimpleMetadata):
    """Keeps OPTIONS from offering the fields of a view's reply as those of its request."""

    def determine_actions(self, request: Request, view: APIView) -> dict[str, Any]:
        return {}


class ApiView(GenericAPIView):
    """A route that isn't a list. Its `serializer_class` is the reply, and its docstring goes in the schema."""

    request: Call
    metadata_class = WithoutFields


def valid(serializer: type[serializers.Serializer], data: Any) -> Data:
    """Checks a request's body."""
    checked = serializer(data=data)
    checked.is_valid(raise_exception=True)
    # A misspelt field would otherwise take its default, and "mod": "add" would end a divert.
    if unknown := sorted(set(data) - set(checked.fields)):
        raise Refused(f"There is no field “{unknown[0]}”. The fields are: {', '.join(checked.fields)}.")
    return dict(checked.validated_data)


def cleaned(form: BaseForm) -> Data:
    """Checks a query string with the form of the route's page."""
    if not form.is_valid():
        raise ValidationError({field: [str(error) for error in errors] for field, errors in form.errors.items()})
    return form.cleaned_data


def found(records: QuerySet[Record] | Manager[Record], noun: str, **lookup: object) -> Record:
    """Gives the first record that matches, or a 404 that says what was looked for."""
    record = records.filter(**lookup).first()
    if record is None:
        wanted = " ".join(str(value) for value in lookup.values())
        raise NotFound(f"There is no {noun} “{wanted}”.")
    return record
