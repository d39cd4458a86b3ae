from functools import partial

import pytest

from dispatch.patching.models import Patch
from dispatch.units.models import CenterSetup
from portal.core.errors import Conflict, Refused
from portal.region.models import County, Hospital
from tests.dispatch.helpers import act, center, request
from tests.helpers import LGH, hospital, together

pytestmark = pytest.mark.usefixtures("region")


def assigned(slug, name="Medic 6-1", **fields):
    patch = request(slug, name, **fields)
    try:
        return patch.channel_name or act(patch, "assign").channel_name
    except Conflict:
        return None


@pytest.mark.parametrize(
    ("county", "order"),
    {
        "adams": "513867",
        "cumberland": "713856",
        "dauphin": "235617",
        "franklin": "236817",
        "lancaster": "615738",
        "lebanon": "312756",
        "perry": "135627",
        "york": "36251",
    }.items(),
)
def test_med_channels_go_primary_secondary_overflow_and_then_the_request_waits(county, order):
    Hospital.objects.filter(slug=LGH).update(county=County.objects.get(slug=county))
    assert [assigned(LGH) for _ in range(len(order) + 1)] == [*(f"MED {number}" for number in order), None]
    first, waiting = Patch.objects.first(), Patch.objects.last()
    with pytest.raises(Conflict):
        act(waiting, "assign", channel="MED 4")
    act(first, "clear")
    assert act(waiting, "assign").channel_name == f"MED {order[0]}"


def test_berks_keeps_160_for_a_threat_to_life_and_patches_for_pottstown():
    classes = [3, 2, 2, 1, 1]
    assert [assigned("pottstown-memorial-medical-center", patient_class=c) for c in classes] == [
        "220",
        "340",
        None,
        "160",
        None,
    ]


def test_berks_skips_220_while_the_medevac_flies():
    CenterSetup.objects.update(medevac_flying=True)
    assert assigned("reading-hospital") == "340"


def test_centre_has_a_channel_for_each_kind_and_one_for_the_stadium():
    kinds, slug = ["command", "notification", "command"], "mount-nittany-medical-center"
    assert [assigned(slug, kind=kind) for kind in kinds] == ["HOSP 2", "HOSP 1", None]
    assert act(Patch.objects.get(channel=None), "assign", channel="HOSP 3").channel_name == "HOSP 3"


def test_yorks_own_units_call_the_hospitals_talkgroups_directly():
    assert request("memorial-hospital", "MICU 1", patient_class=3).channel_name == "Memorial BLS"
    assert request("york-hospital", "MICU 1", patient_class=2).channel_name == "York ALS"
    assert request("hanover-general-hospital", "Medic 6-1").state == "waiting"


def test_a_resource_hospital_gives_command_for_its_counties_with_the_receiver_as_fallback():
    setup, resource = center().setup, hospital()
    setup.resource_hospital = resource
    setup.save()
    setup.resource_counties.add(resource.county)
    setup.resource_exceptions.add(hospital("ephrata-community-hospital"))
    covered, excepted = (request(slug, kind="command") for slug in ("community-hospital", "ephrata-community-hospital"))
    assert (covered.hospital, excepted.fallback, excepted.hospital.slug) == (
        resource,
        resource,
        "ephrata-community-hospital",
    )
    assert act(covered, "fallback").hospital.slug == "community-hospital"


def test_only_an_accredited_hospital_gives_command():
    Hospital.objects.filter(slug=LGH).update(medical_command=False)
    with pytest.raises(Refused, match="doesn't give medical command"):
        request(kind="command")
    assert request(kind="command", command_hospital=hospital("community-hospital")).trip.hospital == hospital()


def test_dispatchers_assigning_at_once_get_different_channels(transactional_db):
    results = together(*(partial(act, request(), "assign") for _ in range(8)))
    assert len({result.channel_name for result in results if isinstance(result, Patch)}) == 6
    assert sum(isinstance(result, Conflict) for result in results) == 2
