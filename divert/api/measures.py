from datetime import datetime
from typing import Any

from django.contrib.auth.models import AnonymousUser
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import BasePermission
from rest_framework.response import Response

from divert import fhir
from divert.models import Feed, Load, Reading
from divert.queries.load import Gauge, measures_in_use
from divert.rules.load import Figure
from divert.services import measures
from divert.services.reporting import FEED_PREFIX
from portal.accounts.access import require
from portal.accounts.services import digest
from portal.api.base import Call, cleaned, found
from portal.api.filters import filters_of
from portal.api.formats import StorableJSON
from portal.api.lists import ListView
from portal.api.refusals import problems
from portal.api.tokens import BearerScheme, BearerToken
from portal.core.errors import Refused
from portal.core.prepared import first, prepared
from portal.region.models import Hospital
from portal.web.fields import PeriodForm


@prepared
def _feeds_with(token_digest: str) -> QuerySet[Feed]:
    return Feed.objects.filter(digest=token_digest).order_by()


class FeedToken(BearerToken):
    """Only the one route that names this takes a feed's token. It stands for no person."""

    def authenticate_credentials(self, key: str) -> tuple[Any, Any]:
        if not key.startswith(FEED_PREFIX):
            return super().authenticate_credentials(key)
        feed = first(_feeds_with(digest(key)))
        if feed is None:
            raise AuthenticationFailed("That token is unknown or has been revoked.")
        return AnonymousUser(), feed


class FeedsOnlyPost(BasePermission):
    message = "A feed's token can only post its hospital's measures."

    def has_permission(self, request: Any, view: Any) -> bool:
        return request.method == "POST" if isinstance(request.auth, Feed) else request.user.is_authenticated


class FhirJSON(StorableJSON):
    media_type = "application/fhir+json"


class MeasureNow(serializers.Serializer):
    measure = serializers.CharField(source="code", help_text="Its code, or occupancy or nedocs.")
    value = serializers.FloatField()
    at = serializers.DateTimeField()
    level = serializers.CharField(help_text="A score's level in words; otherwise empty.")
    is_stale = serializers.SerializerMethodField()

    def get_is_stale(self, figure: Figure) -> bool:
        return figure.is_stale(timezone.now())


class MeasuresReceipt(serializers.Serializer):
    at = serializers.DateTimeField()
    stored = serializers.ListField(child=serializers.CharField())
    late = serializers.ListField(child=serializers.CharField(), help_text="A newer number stands for these.")
    unknown = serializers.ListField(child=serializers.CharField(), help_text="These codes were passed over.")


def _moment(text: object, field: str) -> datetime | None:
    if text is None:
        return None
    try:
        moment = datetime.fromisoformat(str(text))
    except ValueError:
        moment = None
    if moment is None or moment.tzinfo is None or not 1970 < moment.year < 9999:
        raise Refused("Give the time in ISO 8601 with its offset, like 2026-03-05T08:15:00-05:00.", field)
    return moment


def _read(body: object) -> tuple[fhir.Counts, datetime | None]:
    if not isinstance(body, dict):
        raise Refused('Send an object like {"ed_census": 41}, or a FHIR MeasureReport.')
    if "resourceType" not in body:
        numbers = {code: value for code, value in body.items() if code != "at"}
        return fhir.Counts(numbers, unknown=[]), _moment(body.get("at"), "at")
    report = fhir.measure_report(body)
    codes = {measure.loinc: measure.code for measure in measures_in_use() if measure.loinc}
    return fhir.counts(report, codes), _moment(fhir.time_of(report), "date")


# A feed's token is sent as any other is, so the docs page needs no second box for it.
@extend_schema(auth=[{BearerScheme.name: []}])  # type: ignore[list-item]
class MeasuresView(ListView):
    """A hospital's latest numbers, and its scores. A score with a missing or stale input is left out."""

    serializer_class = MeasureNow
    authentication_classes = [FeedToken]
    permission_classes = [FeedsOnlyPost]
    parser_classes = [StorableJSON, FhirJSON]
    # Naming a model keeps the schema's generator from running the query to learn it.
    queryset = Load.objects.none()

    def get_queryset(self) -> list[Figure]:  # type: ignore[override]
        hospital = found(Hospital.objects, "hospital", slug=self.kwargs["slug"])
        return Gauge(timezone.now()).everything(Load.objects.filter(hospital=hospital).first())

    @extend_schema(
        description="Takes each measure's code and its number, with an optional `at`; null clears one. "
        "Or takes a US SAFR MeasureReport. A feed's token works here, and nowhere else.",
        request=OpenApiTypes.OBJECT,
        examples=[OpenApiExample("Counts", {"free_beds": 2, "waiting": 11}, request_only=True)],
        responses={201: MeasuresReceipt, **problems(400, 401, 403, 404)},
    )
    def post(self, request: Call, slug: str) -> Response:
        hospital = found(Hospital.objects, "hospital", slug=slug)
        sender = request.auth if isinstance(request.auth, Feed) else request.user
        measures.require_may_post(sender, hospital)
        counts, at = _read(request.data)
        receipt = measures.post(sender=sender, hospital=hospital, numbers=counts.numbers, at=at)
        receipt.unknown.extend(counts.unknown)
        return Response(MeasuresReceipt(receipt).data, 201)


class PastReading(serializers.ModelSerializer):
    values = serializers.DictField(help_text="For each measure's code, the number that was posted.")

    class Meta:
        model = Reading
        fields = ["at", "values", "occupancy", "nedocs"]


@extend_schema(parameters=filters_of(PeriodForm, start="A local date.", end="A local date, included."))
class ReadingsView(ListView):
    """What a hospital that you manage has posted, oldest first. The default is the last 30 days."""

    serializer_class = PastReading
    queryset = Reading.objects.none()

    def get_queryset(self) -> QuerySet[Reading]:
        hospital = found(Hospital.objects, "hospital", slug=self.kwargs["slug"])
        require(self.request.user, hospital, manager=True)
        period = cleaned(PeriodForm(self.request.query_params))["period"]
        return Reading.objects.filter(period.holds("at"), hospital=hospital).order_by("at", "pk")
