"""A route filters with the form of its page. This describes such a form in the schema."""

from typing import Any

from django import forms
from django.core.exceptions import ImproperlyConfigured
from django.forms.utils import pretty_name
from drf_spectacular.utils import OpenApiParameter

# A FloatField is a kind of IntegerField, so it comes first. Any other field is a string.
TYPES: dict[type[forms.Field], dict[str, str]] = {
    forms.BooleanField: {"type": "boolean"},
    forms.DateField: {"type": "string", "format": "date"},
    forms.FloatField: {"type": "number", "format": "double"},
    forms.IntegerField: {"type": "integer"},
}
LIMITS = {"min_value": "minimum", "max_value": "maximum", "max_length": "maxLength"}


def filters_of(form: type[forms.Form], /, **descriptions: str) -> list[OpenApiParameter]:
    """Gives an optional query parameter for each field. One without a description takes its help text or label."""
    for name in descriptions:
        if name not in form.base_fields:
            raise ImproperlyConfigured(f"{form.__name__} has no field “{name}” to describe.")
    parameters = []
    for name, field in form.base_fields.items():
        description = descriptions.get(name) or field.help_text or field.label or pretty_name(name)
        schema = _type(field) | _limits(field)
        parameters.append(OpenApiParameter(name, schema, description=str(description), enum=_fixed_choices(field)))
    return parameters


def _type(field: forms.Field) -> dict[str, Any]:
    for kind, schema in TYPES.items():
        if isinstance(field, kind):
            return schema
    return {"type": "string"}


def _limits(field: forms.Field) -> dict[str, float]:
    limits = {}
    for attribute, keyword in LIMITS.items():
        limit = getattr(field, attribute, None)
        if limit is not None:
            limits[keyword] = limit
    return limits


def _fixed_choices(field: forms.Field) -> list[str] | None:
    choices = getattr(field, "choices", None)
    # Choices from the database aren't a list. They change, and the schema is public.
    if not isinstance(choices, list):
        return None
    return [value for value, _ in choices if value] or None
