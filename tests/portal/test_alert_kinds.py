import pytest

from divert import alerts
from portal.alerts.kinds import Kind


def test_a_kind_that_no_app_has_added_makes_no_alert():
    with pytest.raises(LookupError, match="KINDS"):
        Kind("stray", "Never added").alert("Title")


@pytest.mark.parametrize("tags", [None, {"were": ["hospital/1"]}])
def test_an_alert_needs_a_tag_for_each_of_its_kinds_facets(tags):
    with pytest.raises(ValueError, match="where"):
        alerts.OVERLOAD.alert("Title", tags=tags)
