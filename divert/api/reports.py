from django.core.exceptions import PermissionDenied
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response

from divert.forms.reports import ReportForm
from divert.queries.report import Report
from portal.accounts.access import member_of
from portal.api.base import ApiView, Call, cleaned
from portal.api.filters import filters_of
from portal.api.refusals import problems
from portal.region.models import Hospital


class ReportLine(serializers.Serializer):
    hospital = serializers.CharField(allow_null=True, help_text="Its slug; null for all.")
    type = serializers.CharField(allow_null=True, help_text="Its code; null for any.")
    count = serializers.IntegerField(help_text="Diverts that touch the dates.")
    minutes = serializers.FloatField(help_text="Clipped to the dates. Overlapping time counts once.")
    renewals = serializers.IntegerField()
    share = serializers.FloatField(help_text="Of the time that has passed, from 0 to 1.")
    median_minutes = serializers.FloatField()
    longest_minutes = serializers.FloatField()
    expired = serializers.IntegerField()
    ended = serializers.IntegerField(help_text="Ended early or replaced.")
    previous_count = serializers.IntegerField()
    previous_minutes = serializers.FloatField()


class DivertReport(serializers.Serializer):
    start = serializers.DateField()
    end = serializers.DateField()
    summary = ReportLine(many=True, help_text="A line for each hospital and type.")
    total = ReportLine()


class ReportView(ApiView):
    """Divert figures for the hospitals that you manage."""

    @extend_schema(
        parameters=filters_of(
            ReportForm,
            start="A local date. The default is 29 days ago.",
            end="A local date, included. The default is today.",
            hospital="A slug. The default is all that you manage.",
            type="A divert type's code.",
        ),
        responses={200: DivertReport, **problems(400, 401, 403)},
    )
    def get(self, request: Call) -> Response:
        if not member_of(Hospital, manager=True)(request.user):
            raise PermissionDenied("Only a hospital's manager or an administrator can run this report.")
        chosen = cleaned(ReportForm(request.query_params, request.user))
        report = Report(chosen["period"], chosen["hospitals"], timezone.now(), chosen["type"])
        return Response(
            {
                "start": chosen["start"],
                "end": chosen["end"],
                "summary": [line.as_json() for line in report.by_both],
                "total": report.total.as_json(),
            }
        )
