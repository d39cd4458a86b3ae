import re

from django.conf import settings


def test_a_page_is_sent_without_its_templates_indentation(client, region):
    assert "\n  " not in client.get("/").text


def test_no_template_has_an_element_whose_indentation_would_show():
    (folder,) = settings.TEMPLATES[0]["DIRS"]
    assert [path.name for path in folder.rglob("*.html") if re.search("<(pre|textarea)", path.read_text())] == []
