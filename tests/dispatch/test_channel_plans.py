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
    [
        ("adams", "513867"),
        ("cumberland", "713856"),
        ("dauphin", "235617"),
        ("franklin", "236817"),
        ("lancaster", "615738"),
        ("lebanon", "312756"),
        ("perry", "135627"),
        ("york", "36251"),
    ],
)
def test_med_channels_go_primary_secondary_overflow_and_then_the_request_waits(county, order):
    Hospital.objects.filter(slug=LGH).update(county=County.objects.get(slug=county))
    assert [assigned(LGH) for _ in order] == [f"MED {number}" for number in order]
    assert assigned(LGH) is None


def test_med_4_is_never_given_for_a_patch():
    with pytest.raises(Conflict):
        act(request(), "assign", channel="MED 4")


def test_a_cleared_channel_goes_to_the_request_that_waited():
    while assigned(LGH):
        pass
    act(Patch.objects.first(), "clear")
    assert act(Patch.objects.last(), "assign").channel_name == "MED 6"


def test_berks_keeps_160_for_a_threat_to_life():
    to_pottstown = partial(assigned, "pottstown-memorial-medical-center")
    assert to_pottstown(patient_class=3) == "220"
    assert to_pottstown(patient_class=2) == "340"
    assert to_pottstown(patient_class=2) is None
    assert to_pottstown(patient_class=1) == "160"
    assert to_pottstown(patient_class=1) is None


def test_berks_skips_220_while_the_medevac_flies():
    CenterSetup.objects.update(medevac_flying=True)
    assert assigned("reading-hospital") == "340"


def test_centre_has_a_channel_for_each_kind():
    assert assigned("mount-nittany-medical-center", kind="command") == "HOSP 2"
    assert assigned("mount-nittany-medical-center", kind="notification") == "HOSP 1"
    assert assigned("mount-nittany-medical-center", kind="command") is None


def test_centres_stadium_channel_is_given_by_name():
    patch = request("mount-nittany-medical-center", kind="command")
    assert act(patch, "assign", channel="HOSP 3").channel_name == "HOSP 3"


def test_yorks_own_units_call_the_hospitals_talkgroups_directly():
    assert request("memorial-hospital", "MICU 1", patient_class=3).channel_name == "Memorial BLS"
    assert request("york-hospital", "MICU 1", patient_class=2).channel_name == "York ALS"


def test_another_countys_unit_waits_for_yorks_dispatcher():
    assert request("hanover-general-hospital", "Medic 6-1").state == "waiting"


@pytest.fixture
def resource(region):
    """Lancaster General gives command for its county, except for Ephrata."""
    setup = center().setup
    setup.resource_hospital = hospital()
    setup.save()
    setup.resource_counties.add(hospital().county)
    setup.resource_exceptions.add(hospital("ephrata-community-hospital"))
    return hospital()


def test_a_resource_hospital_gives_command_for_its_counties(resource):
    assert request("community-hospital", kind="command").hospital == resource


def test_the_receiving_hospital_is_the_resource_hospitals_fallback(resource):
    patch = request("community-hospital", kind="command")
    assert act(patch, "fallback").hospital.slug == "community-hospital"


def test_an_excepted_hospital_gives_its_own_command_and_falls_back_on_the_resource_hospital(resource):
    patch = request("ephrata-community-hospital", kind="command")
    assert patch.hospital.slug == "ephrata-community-hospital"
    assert patch.fallback == resource


def test_only_an_accredited_hospital_gives_command():
    Hospital.objects.filter(slug=LGH).update(medical_command=False)
    with pytest.raises(Refused, match="doesn't give medical command"):
        request(kind="command")


def test_command_from_another_hospital_keeps_the_destination():
    Hospital.objects.filter(slug=LGH).update(medical_command=False)
    assert request(kind="command", command_hospital=hospital("community-hospital")).trip.hospital == hospital()


def test_dispatchers_assigning_at_once_get_different_channels(transactional_db):
    results = together(*(partial(act, request(), "assign") for _ in range(8)))
    assert len({result.channel_name for result in results if isinstance(result, Patch)}) == 6
    assert sum(isinstance(result, Conflict) for result in results) == 2
