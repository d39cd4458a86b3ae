"""A rule that could never work stops the start."""

import pytest

from dispatch.profiles import loading
from portal.core.errors import Refused

BASE = 'title = "Adams"\nannouncement = "{units}"\npriorities = { emergency = "Hot" }\n'
RULE = 'code = "a", about = "A"'


@pytest.mark.parametrize(
    ("addition", "message"),
    [
        (f"triggers = [{{ {RULE} }}]", "sets nothing off"),
        (f'triggers = [{{ {RULE}, no_unit = true, when = [{{ level = ["ALS"] }}] }}]', "can't ask about that"),
        (f'triggers = [{{ {RULE}, no_unit = true, when = [{{ type = ["CP"] }}] }}]', "“CP” isn't defined"),
        (f'triggers = [{{ {RULE}, alarm = "mayday" }}]', "“mayday” isn't defined"),
        ('wordings = [{ about = "A", text = "[{box} {units}" }]', "no partner"),
        ('wordings = [{ about = "A", text = "{squad}" }]', "“squad” isn't defined"),
        ('types = [{ code = "A", name = "A", plan = "B" }, { code = "B", name = "B", plan = "A" }]', "plan"),
    ],
)
def test_a_mistake_is_named(table, addition, message):
    with pytest.raises(Refused, match=message):
        loading.read(table(BASE + addition, "adams.toml"))
