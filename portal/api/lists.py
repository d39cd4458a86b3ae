"""Lists in the API, which page as {"count", "next", "previous", "results"}."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from rest_framework.generics import ListAPIView
from rest_framework.pagination import PageNumberPagination

from portal.api.base import Call
from portal.api.refusals import problems


class Pages(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


class ListSchema(AutoSchema):
    def get_response_serializers(self) -> Any:
        assert isinstance(self.view, ListAPIView)
        serializer = self.view.get_serializer_class()
        return {200: serializer(many=True), **problems(400, 401, 403, 404)}


class ListView(ListAPIView):
    """A list of what `get_queryset` gives. Its docstring goes in the schema."""

    request: Call
    pagination_class = Pages
    schema = ListSchema()
