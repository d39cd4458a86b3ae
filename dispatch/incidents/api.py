from dataclasses import asdict
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, PolymorphicProxySerializer, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ParseError
from rest_framework.response import Response

from dispatch.incidents import models
from dispatch.incidents.formats import nemsis
from dispatch.incidents.formats.cad import CadEvent
from dispatch.incidents.forms import SearchForm
from dispatch.incidents.models import TIMES, Incident
from dispatch.incidents.queries import fleet, log
from dispatch.incidents.rules.pages import Pager
from dispatch.incidents.services import actions
from dispatch.incidents.services.intake import Intake
from dispatch.prompts.models import Prompt
from portal.accounts.access import may_act_for, member_of
from portal.api.base import ApiView, Call, cleaned, found, valid
from portal.api.filters import filters_of
from portal.api.formats import StorableJSON
from portal.api.lists import ListView
from portal.api.refusals import Problem, problems
from portal.core.errors import Refused
from portal.region.models import Agency, Center
from portal.web.posted import parameter


class EventError(serializers.Serializer):
    index = serializers.IntegerField(allow_null=True, help_text="Its place in the batch, from 0.")
    id = serializers.CharField(allow_null=True)
    field = serializers.CharField(allow_null=True)
    message = serializers.CharField()


class RaisedFlag(serializers.Serializer):
    center = serializers.CharField()
    incident = serializers.CharField()
    flag = serializers.CharField()


class Receipt(Problem):
    stored = serializers.ListField(child=serializers.CharField(), required=False, help_text="Empty after any error.")
    duplicates = serializers.ListField(child=serializers.CharField(), required=False)
    flags = RaisedFlag(many=True, required=False, help_text="What this batch newly flagged for the supervisor.")

    def get_fields(self) -> dict[str, Any]:
        # A serializer has an `errors` of its own, which a declared field would hide.
        return super().get_fields() | {"errors": EventError(many=True, required=False)}


class UnitResponse(serializers.ModelSerializer):
    unit = serializers.CharField(source="unit_name")

    class Meta:
        model = models.Response
        fields = ["unit", "level", "status", "hospital", *TIMES]


class ShownIncident(serializers.ModelSerializer):
    center = serializers.CharField(source="center.slug")
    flags = serializers.ListField(child=serializers.CharField())
    units = UnitResponse(source="responses", many=True)

    class Meta:
        model = Incident
        fields = [
            "id",
            "center",
            "number",
            "opened_at",
            "is_open",
            "is_drill",
            "is_imported",
            "type",
            "priority",
            "address",
            "box",
            "latitude",
            "longitude",
            "disposition",
            "flags",
            "units",
        ]


class Line(serializers.Serializer):
    at = serializers.DateTimeField()
    text = serializers.CharField()
    actor = serializers.CharField(allow_null=True)
    is_struck = serializers.BooleanField()


class WholeIncident(ShownIncident):
    timeline = Line(many=True)
    needs = serializers.DictField(
        child=serializers.IntegerField(), help_text="The units that it calls for, by level or apparatus, sent or not."
    )
    announcement = serializers.CharField(help_text="What to read out for it. Empty for an agency, or with no unit.")

    class Meta(ShownIncident.Meta):
        fields = [*ShownIncident.Meta.fields, "timeline", "needs", "announcement"]


class ShownPrompt(serializers.ModelSerializer):
    center = serializers.CharField(source="center.slug")
    incident = serializers.CharField(source="incident.number", allow_null=True)
    prompt = serializers.CharField(source="name")

    class Meta:
        model = Prompt
        fields = ["id", "center", "incident", "unit", "prompt", "text", "due_at", "is_escalated", "is_drill"]


class Answer(serializers.Serializer):
    how = serializers.ChoiceField(actions.ANSWERS, default="done")
    unit = serializers.CharField(required=False, max_length=40, help_text="With next_due: the unit to send.")


class EidoJSON(StorableJSON):
    media_type = "application/emergency.eido+json"


class EventsView(ApiView):
    """Takes one event, a list of up to 1,000, or a NENA EIDO. A batch is stored whole or not at all.
    An empty list says that the feed is alive."""

    parser_classes = [StorableJSON, EidoJSON]

    @extend_schema(
        parameters=[OpenApiParameter("center", description="For an EIDO, if the token has several centers.")],
        request=PolymorphicProxySerializer("Events", [CadEvent, CadEvent(many=True)], None, many=False),
        responses={**dict.fromkeys([200, 201, 400, 403, 409], Receipt), **problems(401, 413)},
    )
    def post(self, request: Call) -> Response:
        if not member_of(Center)(request.user):
            raise PermissionDenied("Only a center's token can send CAD events.")
        intake = Intake(request.user, request.query_params.get("center", ""))
        try:
            receipt = intake.take(request.data)
        except ParseError as error:
            receipt = intake.receipt
            receipt.refuse(None, None, Refused(str(error.detail)))
        content = asdict(receipt)
        del content["status"]
        return Response({"detail": receipt.detail, **content}, receipt.status)


@extend_schema(
    methods=["GET"],
    parameters=filters_of(
        SearchForm,
        center="A center's slug. The default is all that you may see.",
        number="Part of the incident's number.",
        start="Opened on or after this local date.",
        end="Opened on or before this local date.",
        unit="A unit's radio name, or the end of it after a space: 6-1 finds Medic 6-1.",
        type="Part of the type's code or name.",
        address="Part of the address.",
        open="If true, only open incidents. False doesn't filter.",
        flagged="If true, only incidents that await a supervisor's review. False doesn't filter.",
        not_imported="If true, imported history is left out.",
    ),
)
class IncidentsView(ListView):
    """Incidents, newest first. An agency sees its own units' part."""

    serializer_class = ShownIncident

    def get_queryset(self) -> QuerySet[Incident]:
        user = self.request.user
        form = SearchForm(self.request.query_params)
        center = cleaned(form)["center"]
        if center and not may_act_for(user, center) and not user.places(Agency):
            raise PermissionDenied(f"This token can't read from {center}.")
        return form.filter(log.incidents(user))


class IncidentView(ApiView):
    """One incident, with its timeline."""

    serializer_class = ShownIncident

    @extend_schema(responses={200: WholeIncident, **problems(401, 404)})
    def get(self, request: Call, pk: int) -> Response:
        incident = found(log.incidents(request.user), "incident", pk=pk)
        timeline = Line(log.timeline(request.user, incident), many=True)
        units = fleet.of(incident.center, timezone.now())
        more = {"timeline": timeline.data, "needs": units.needs(incident), "announcement": ""}
        # It names other agencies' units.
        if may_act_for(request.user, incident.center):
            more["announcement"] = Pager(units, incident).latest_dispatch()
        return Response({**self.get_serializer(incident).data, **more})


class NemsisView(ApiView):
    """One unit's times as a NEMSIS 3.4 CAD data set."""

    @extend_schema(
        parameters=[OpenApiParameter("unit", description="Its radio name. The default is the first that you may see.")],
        responses={(200, "application/xml"): str, **problems(401, 404)},
    )
    def get(self, request: Call, pk: int) -> HttpResponse:
        unit = parameter(request, "unit")
        responses = log.responses(request.user).filter(incident=pk)
        if unit:
            response = found(responses.reverse(), "unit", unit_name__iexact=unit)
        else:
            response = found(responses, "incident", incident=pk)
        return HttpResponse(nemsis.document(response), "application/xml")


class PromptsView(ListView):
    """Prompts that are due and unanswered, oldest first."""

    serializer_class = ShownPrompt

    def get_queryset(self) -> QuerySet[Prompt]:
        return log.prompts(self.request.user).filter(answered_at=None, due_at__lte=timezone.now())


class AnswerView(ApiView):
    """Answers a prompt."""

    @extend_schema(request=Answer, responses={204: None, **problems(400, 401, 404, 409)})
    def post(self, request: Call, pk: int) -> Response:
        prompt = found(log.prompts(request.user), "prompt", pk=pk)
        body = valid(Answer, request.data)
        actions.answer(actor=request.user, prompt=prompt, **body)
        return Response(status=204)
