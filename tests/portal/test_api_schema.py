"""What the schema says of filters and reports, and the policy of the page that shows it."""

import pytest
from django.core.exceptions import ImproperlyConfigured
from drf_spectacular.generators import SchemaGenerator

from portal.accounts.access import signed_in
from portal.api import docs
from portal.api.filters import filters_of
from portal.tables.report import Column, Layout, Table, TableReport
from portal.web import middleware
from portal.web.fields import PeriodForm

WAITS = Layout("waits", "How long people waited", [Column("unit", "Ambulance", str), Column("count", "Times", int)])


def filter_schema(route, name):
    parameters = docs.openapi()["paths"][f"/api/v1/{route}/"]["get"]["parameters"]
    return next(each["schema"] for each in parameters if each["name"] == name)


@pytest.mark.parametrize(
    ("route", "name", "expected"),
    [
        ("incidents", "start", {"type": "string", "format": "date"}),
        ("incidents", "open", {"type": "boolean"}),
        ("incidents", "center", {"type": "string"}),
        ("reports/diverts", "type", {"type": "string"}),
        ("destinations", "latitude", {"type": "number", "format": "double", "minimum": -90, "maximum": 90}),
    ],
)
def test_a_filter_has_its_form_fields_type(route, name, expected):
    assert filter_schema(route, name) == expected


def test_fixed_choices_are_listed():
    assert "equipment" in filter_schema("logbook", "category")["enum"]


def test_a_filter_without_a_description_takes_its_label():
    assert [each.description for each in filters_of(PeriodForm)] == ["Start date", "End date"]


def test_a_description_of_no_field_is_refused():
    with pytest.raises(ImproperlyConfigured, match="strat"):
        filters_of(PeriodForm, strat="A local date.")


def test_making_the_schema_reads_no_data(db, django_assert_num_queries):
    with django_assert_num_queries(0):
        SchemaGenerator().get_schema(public=True)


def test_a_tables_keys_dont_follow_its_wording():
    table = WAITS.table([["Medic 1", 2]])
    assert table.key == "waits"
    assert table.as_json() == [{"unit": "Medic 1", "count": 2}]


def test_a_table_without_a_layout_takes_its_keys_from_its_wording():
    assert Table("Old style", ["% on time"], [[50.0]]).as_json() == [{"percent_on_time": 50.0}]


def test_a_table_that_its_report_doesnt_declare_is_refused():
    report = TableReport("Waits", "", signed_in, lambda user, period: [WAITS.table([])])
    with pytest.raises(ImproperlyConfigured, match="waits"):
        report.run(None, None)


def test_the_docs_page_has_its_own_policy(region, client):
    assert client.get("/api/v1/docs/")["Content-Security-Policy"] == docs.POLICY


def test_other_pages_keep_the_common_policy(region, client):
    assert client.get("/")["Content-Security-Policy"] == middleware.POLICY
