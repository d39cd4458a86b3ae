import re

from django.conf import settings


def test_a_page_is_sent_without_its_templates_indentation(client, region):
    assert "\n  " not in client.get("/").text


def test_no_template_has_an_element_whose_indentation_would_show():
    (folder,) = settings.TEMPLATES[0]["DIRS"]
    runs_over_lines = re.compile(r"<(pre|textarea)\b[^>]*>(?!.*</\1>)")
    assert [path.name for path in folder.rglob("*.html") if runs_over_lines.search(path.read_text())] == []
