import re

import lxml.html
import pytest
from django import forms
from django.conf import settings
from django.template import Context, Template

from portal.region.models import Hospital


def test_a_page_is_sent_without_its_templates_indentation(client, region):
    assert "\n  " not in client.get("/").text


def test_no_template_has_an_element_whose_indentation_would_show():
    (folder,) = settings.TEMPLATES[0]["DIRS"]
    runs_over_lines = re.compile(r"<(pre|textarea)\b[^>]*>(?!.*</\1>)")
    assert [path.name for path in folder.rglob("*.html") if runs_over_lines.search(path.read_text())] == []


def test_no_template_has_a_number_field_that_would_drop_a_typo():
    (folder,) = settings.TEMPLATES[0]["DIRS"]
    assert [path.name for path in folder.rglob("*.html") if 'type="number"' in path.read_text()] == []


@pytest.mark.parametrize(("field", "keypad"), [(forms.IntegerField, "numeric"), (forms.FloatField, "decimal")])
def test_a_forms_number_is_sent_as_it_was_typed(field, keypad):
    class Form(forms.Form):
        count = field()

    drawn = lxml.html.fragment_fromstring(str(Form({"count": "1:30"})["count"]))
    assert drawn.get("type") == "text"
    assert drawn.get("inputmode") == keypad
    assert drawn.get("value") == "1:30"


def test_a_misspelt_attribute_in_a_template_is_noticed(no_missing_attributes):
    Template("{% if hospital.is_opne %}Open{% endif %}").render(Context({"hospital": Hospital()}))
    assert no_missing_attributes.missing.pop() == "Hospital.is_opne"
