"""The OpenAPI schema and a page drawn from it. Swagger UI would need a looser security policy."""

from functools import cache
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from drf_spectacular.generators import SchemaGenerator

from portal.accounts.access import public


@cache
def openapi() -> dict[str, Any]:
    return SchemaGenerator().get_schema(public=True)


def _resolved(node: dict[str, Any]) -> dict[str, Any]:
    if nested := node.get("allOf") or node.get("oneOf"):
        return _resolved(nested[0]) | {"description": node.get("description", "")}
    if "$ref" in node:
        return openapi()["components"]["schemas"][node["$ref"].rpartition("/")[2]]
    return node


def _fields(node: dict[str, Any], prefix: str = "") -> list[dict[str, Any]]:
    node = _resolved(node)
    if "items" in node:
        return _fields(node["items"], prefix.removesuffix(".") + "[].")
    rows = []
    for name, child in node.get("properties", {}).items():
        field = _resolved(child)
        rows.append({**field, "name": prefix + name, "required": name in node.get("required", [])})
        rows += _fields(child, f"{prefix}{name}.")
    return rows


def _body(holder: dict[str, Any]) -> list[dict[str, Any]]:
    return _fields(holder.get("content", {}).get("application/json", {}).get("schema", {}))


def _route(path: str, method: str, operation: dict[str, Any]) -> dict[str, Any]:
    replies = operation["responses"]
    parameters = [_resolved(each["schema"]) | each for each in operation.get("parameters", [])]
    return {
        "path": path,
        "method": method.upper(),
        "about": operation.get("description", ""),
        "public": {} in operation.get("security", [{}]),
        "statuses": sorted(replies),
        "tables": [
            ("Parameters", parameters),
            ("Request body", _body(operation.get("requestBody", {}))),
            ("Reply", _body(replies[min(replies)])),
        ],
    }


@public
def schema(request: HttpRequest) -> HttpResponse:
    return JsonResponse(openapi())


@cache
def _routes() -> str:
    paths = openapi()["paths"].items()
    routes = [_route(path, method, operation) for path, methods in paths for method, operation in methods.items()]
    return render_to_string("portal/parts/routes.html", {"routes": routes})


@public
def page(request: HttpRequest) -> HttpResponse:
    return render(request, "portal/api_docs.html", {"routes": _routes()})
