"""Lists in the API, which page as {"count", "next", "previous", "results"}."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.generics import GenericAPIView
from rest_framework.pagination import PageNumberPagination
from rest_framework.response import Response

from portal.api import Call, problems


class Pages(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


class Listing(GenericAPIView):
    pagination_class = Pages
    parameters: list[Any] = []

    def __init_subclass__(cls) -> None:
        assert cls.serializer_class
        responses = {200: cls.serializer_class(many=True), **problems(400, 401, 403, 404)}
        extend_schema(methods=["GET"], parameters=cls.parameters, responses=responses)(cls)

    def records(self, request: Call) -> Any:
        raise NotImplementedError

    def get(self, request: Call, **arguments: Any) -> Response:
        page = self.paginate_queryset(self.records(request))
        return self.get_paginated_response(self.get_serializer(page, many=True).data)
