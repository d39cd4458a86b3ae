"""Routes that were written with the helpers of release 0.1.0 still work."""

from pkgutil import resolve_name

import pytest
from django.urls import path
from drf_spectacular.generators import SchemaGenerator
from rest_framework import serializers

pytestmark = pytest.mark.urls(__name__)


class Word(serializers.Serializer):
    word = serializers.CharField()


class WordsView(resolve_name("portal.api_lists:Listing")):
    serializer_class = Word
    creates_from = Word

    def records(self, request):
        return [{"word": request.user.username}]

    def create(self, request, data):
        return data


@resolve_name("portal.api:posts")(Word, Word)
def repeat(request, times, data):
    return {"word": data["word"] * times}


urlpatterns = [path("words/", WordsView.as_view()), path("repeat/<int:times>/", repeat)]


def test_a_listing_lists(api):
    assert api("user").get("/words/").json()["results"] == [{"word": "user"}]


def test_a_listing_creates(api):
    assert api("user").post("/words/", {"word": "new"}).status_code == 201


def test_a_function_takes_a_post(api):
    assert api("user").post("/repeat/2/", {"word": "ha"}).json() == {"word": "haha"}


def test_both_are_in_the_schema():
    paths = SchemaGenerator(patterns=urlpatterns).get_schema(public=True)["paths"]
    assert set(paths["/words/"]) == {"get", "post"}
    assert paths["/repeat/{times}/"]["post"]["operationId"] == "repeat"
