"""The OpenAPI schema, and the page that shows it in Swagger UI."""

from functools import cache
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from drf_spectacular.generators import SchemaGenerator

from portal.accounts.access import public

# People paste tokens into this page, and its script isn't ours, so it gets only what Swagger UI needs.
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


@cache
def openapi() -> dict[str, Any]:
    return SchemaGenerator().get_schema(public=True)


@public
def schema(request: HttpRequest) -> HttpResponse:
    return JsonResponse(openapi())


@public
def page(request: HttpRequest) -> HttpResponse:
    response = render(request, "portal/api_docs.html")
    response["Content-Security-Policy"] = POLICY
    return response
