"""Lists in the API, which page as {"count", "next", "previous", "results"}."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.generics import GenericAPIView
from rest_framework.pagination import PageNumberPagination
from rest_framework.response import Response

from portal.api.base import Call, valid
from portal.api.problems import problems


class Pages(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


class Listing(GenericAPIView):
    pagination_class = Pages
    parameters: list[Any] = []
    # With this and `create`, the list also takes a POST.
    creates_from: Any = None

    def __init_subclass__(cls) -> None:
        assert cls.serializer_class
        responses = {200: cls.serializer_class(many=True), **problems(400, 401, 403, 404)}
        extend_schema(methods=["GET"], parameters=cls.parameters, responses=responses)(cls)
        if cls.creates_from:

            @extend_schema(
                request=cls.creates_from, responses={201: cls.serializer_class, **problems(400, 401, 403, 409)}
            )
            def post(self: Any, request: Call) -> Response:
                return Response(
                    self.get_serializer(self.create(request, valid(self.creates_from, request.data))).data, 201
                )

            cls.post = post  # type: ignore[attr-defined]

    def records(self, request: Call) -> Any:
        raise NotImplementedError

    def get(self, request: Call, **arguments: Any) -> Response:
        page = self.paginate_queryset(self.records(request))
        return self.get_paginated_response(self.get_serializer(page, many=True).data)
