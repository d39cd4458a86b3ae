from dataclasses import asdict
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, PolymorphicProxySerializer, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import ParseError
from rest_framework.response import Response as Reply
from rest_framework.views import APIView

from dispatch.incidents.formats import nemsis
from dispatch.incidents.formats.cad import CadEvent
from dispatch.incidents.forms import SearchForm
from dispatch.incidents.models import TIMES, Incident, Response
from dispatch.incidents.queries import log
from dispatch.incidents.services import actions
from dispatch.incidents.services.intake import Intake
from dispatch.prompts.models import Prompt
from portal.accounts.access import may_act_for, member_of
from portal.api.base import Call, cleaned, found, valid
from portal.api.formats import StorableJSON
from portal.api.lists import Listing
from portal.api.problems import Problem, problems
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
        return super().get_fields() | {"errors": EventError(many=True, required=False)}


class UnitResponse(serializers.ModelSerializer):
    unit = serializers.CharField(source="unit_name")

    class Meta:
        model = Response
        fields = ["unit", "level", "status", "hospital", *TIMES]


class ShownIncident(serializers.ModelSerializer):
    center = serializers.CharField(source="center.slug")
    flags = serializers.ListField(child=serializers.CharField())
    units = UnitResponse(source="responses", many=True)

    class Meta:
        model = Incident
        fields = ["id", "center", "number", "opened_at", "is_open", "is_drill", "is_imported", "type", "priority"]
        fields += ["address", "box", "latitude", "longitude", "disposition", "flags", "units"]


class Line(serializers.Serializer):
    at = serializers.DateTimeField()
    text = serializers.CharField()
    actor = serializers.CharField(allow_null=True)
    is_struck = serializers.BooleanField()


class WholeIncident(ShownIncident):
    timeline = Line(many=True)

    class Meta(ShownIncident.Meta):
        fields = [*ShownIncident.Meta.fields, "timeline"]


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


class EventsView(APIView):
    parser_classes = [StorableJSON, EidoJSON]

    @extend_schema(
        parameters=[OpenApiParameter("center", description="For an EIDO, if the token has several centers.")],
        request=PolymorphicProxySerializer("Events", [CadEvent, CadEvent(many=True)], None, many=False),
        responses={**dict.fromkeys([200, 201, 400, 403, 409], Receipt), **problems(401, 413)},
    )
    def post(self, request: Call) -> Reply:
        """Takes one event, a list of up to 1,000, or a NENA EIDO. A batch is stored whole or not at all.
        An empty list says that the feed is alive."""
        if not member_of(Center)(request.user):
            raise PermissionDenied("Only a center's token can send CAD events.")
        intake = Intake(request.user, request.query_params.get("center", ""))
        try:
            receipt = intake.take(request.data)
        except ParseError as error:
            (receipt := intake.receipt).refuse(None, None, Refused(str(error.detail)))
        content = asdict(receipt)
        del content["status"]
        return Reply({"detail": receipt.detail, **content}, receipt.status)


class IncidentsView(Listing):
    """Incidents, newest first. An agency sees its own units' part."""

    serializer_class = ShownIncident
    parameters = [OpenApiParameter(name) for name in SearchForm.base_fields]

    def records(self, request: Call) -> QuerySet[Incident]:
        user, center = request.user, cleaned(form := SearchForm(request.query_params))["center"]
        if center and not may_act_for(user, center) and not user.places(Agency):
            raise PermissionDenied(f"This token can't read from {center}.")
        return form.filter(log.incidents(user))


class IncidentView(APIView):
    @extend_schema(responses={200: WholeIncident, **problems(401, 404)})
    def get(self, request: Call, pk: int) -> Reply:
        """One incident, with its timeline."""
        incident = found(log.incidents(request.user), "incident", pk=pk)
        incident.timeline = log.timeline(request.user, incident)
        return Reply(WholeIncident(incident).data)


class NemsisView(APIView):
    @extend_schema(
        parameters=[OpenApiParameter("unit", description="Its radio name. The default is the first that you may see.")],
        responses={(200, "application/xml"): str, **problems(401, 404)},
    )
    def get(self, request: Call, pk: int) -> HttpResponse:
        """One unit's times as a NEMSIS 3.4 CAD data set."""
        unit = parameter(request, "unit")
        own = log.responses(request.user).filter(incident=pk)
        response = found(own.reverse(), "unit", unit_name__iexact=unit) if unit else found(own, "incident", incident=pk)
        return HttpResponse(nemsis.document(response), "application/xml")


class PromptsView(Listing):
    """Prompts that are due and unanswered, oldest first."""

    serializer_class = ShownPrompt

    def records(self, request: Call) -> QuerySet[Prompt]:
        return log.prompts(request.user).filter(answered_at=None, due_at__lte=timezone.now())


class AnswerView(APIView):
    @extend_schema(request=Answer, responses={204: None, **problems(400, 401, 404, 409)})
    def post(self, request: Call, pk: int) -> Reply:
        """Answers a prompt."""
        prompt = found(log.prompts(request.user), "prompt", pk=pk)
        actions.answer(actor=request.user, prompt=prompt, **valid(Answer, request.data))
        return Reply(status=204)
