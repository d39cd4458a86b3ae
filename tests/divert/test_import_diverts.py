import pytest
from django.core.management import CommandError

from divert.models import Divert, DivertType
from tests.divert.helpers import declare, end
from tests.helpers import at, command, shared

pytestmark = pytest.mark.usefixtures("region")
GOOD = "hospital,type,start,end\nYork Hospital,ed,2026-01-15 22:00,2026-01-16 03:00\n"


def test_an_unknown_hospital_stops_the_file():
    with pytest.raises(CommandError, match="Row 2: there is no hospital"):
        command("import_diverts", shared("samples/sf_diversions.csv"))


def import_san_francisco():
    return command("import_diverts", shared("samples/sf_diversions.csv"), "--create-missing")


def test_san_franciscos_week_imports_once():
    assert "140 added" in import_san_francisco()
    assert "140 already here" in import_san_francisco()


def test_san_franciscos_week_adds_up_in_the_report(api):
    import_san_francisco()
    lines = api("admin").get("/api/v1/reports/diverts/?start=2023-12-31&end=2024-01-07&type=ed").json()["summary"]
    assert sum(line["count"] for line in lines) == 119
    assert round(sum(line["minutes"] for line in lines)) == 5189


def test_a_type_that_an_import_adds_cant_be_declared():
    import_san_francisco()
    assert not DivertType.objects.get(code="trauma_override").is_active


@pytest.mark.parametrize(
    "text",
    [
        GOOD,
        "Facility;Status;Time On;Time Off\nYORK HOSPITAL;ER Diversion;15.01.2026 22:00;16.01.2026 03:00",
        "Hospital Name,Start Date,Start Time,End Date,End Time\nyork-hospital,1/15/2026,10:00 PM,1/16/2026,3:00 AM",
        "Date,Hospital,Category,From,To\n2026-01-15,York Hospital,Emergency Department,2200,0300",
        "Hospital,Start Date,Start Time,End Date,End Time\nYork Hospital,2026-01-15,22:00,,03:00",
        "hospital,start,duration (hours)\nYork Hospital,2026-01-15 22:00,5",
        "Hospital,Start,Duration\nYork Hospital,2026-01-15 22:00,4 h 60 min",
        "site_code,site_title,div_kind,shut_ts,reopened_ts\n4,York Hospital,ED,2026-01-15 22:00,2026-01-16 03:00",
        "Hospital,Start (UTC),End (UTC)\nYork Hospital,2026-01-16 03:00,2026-01-16 08:00",
        "Hospital,Start,End,Time Zone\nYork Hospital,2026-01-15 21:00,2026-01-16 02:00,America/Chicago",
        "Hospital,Start,Scheduled End,Actual End\nYork Hospital,2026-01-15 22:00,2026-01-16 06:00,2026-01-16 03:00",
        "Hospital,Start,End,Void\nYork Hospital,2026-01-15 22:00,03:00,N\nYork Hospital,2026-01-17 22:00,23:00,Y",
        "Hospital,Start (CST),End (CST)\nYork Hospital,2026-01-15 21:00,2026-01-16 02:00",
        "Hospital,Start (Z),End (Z)\nYork Hospital,2026-01-16 03:00,2026-01-16 08:00",
        "All times UTC\nHospital,Start,End\nYork Hospital,2026-01-16 03:00,2026-01-16 08:00",
        "Hospital,Start,End,Time Zone\nYork Hospital,2026-01-15 22:00,2026-01-16 03:00,EST",
        "Hospital,Start,Expected End,Reopened\nYork Hospital,2026-01-15 22:00,2026-01-16 06:00,2026-01-16 03:00",
        "Hospital,Start,Scheduled End,Actual Minutes\nYork Hospital,2026-01-15 22:00,2026-01-16 06:00,300",
        GOOD.replace("end", "end,status").strip()
        + ",Complete\nYork Hospital,ed,2026-01-17 22:00,23:00,Entered in error",
        "site,divert type,began,duration (minutes)\nYork Hospital,ED,2026-01-16T03:00:00Z,300",
    ],
)
def test_other_logs_read_the_same(table, text):
    command("import_diverts", table(text))
    assert list(Divert.objects.values_list("hospital__slug", "type__code", "started_at", "ends_at")) == [
        ("york-hospital", "ed", at("2026-01-15T22:00-05:00"), at("2026-01-16T03:00-05:00"))
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2026-01-02 10:00,2026-01-02 09:00", "before the start"),
        ("2026-02-30 10:00,2026-03-01 09:00", "isn't a real date"),
        ("2026-01-02 10:00,", "end is empty"),
        ("2026-01-02 10:00,2099-01-01 00:00", "future"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_imported(table, row, cause):
    with pytest.raises(CommandError, match=f"Row 3: .*{cause}"):
        command("import_diverts", table(f"{GOOD}New Hospital,new type,{row}"), "--create-missing")
    assert Divert.objects.count() == 0
    assert DivertType.objects.count() == 10


def test_the_repeated_hour_gets_a_stated_reading(table):
    said = command("import_diverts", table(GOOD + "York Hospital,ed,2025-11-02 01:40,2025-11-02 01:10"))
    assert "Row 3: end “2025-11-02 01:10” came twice when the clocks went back; read as the second (EST)" in said


def test_importing_our_own_download_adds_nothing(web, table):
    declare()
    end()
    download = web("manager").get("/reports/diverts/?format=xlsx").getvalue()
    assert "1 already here" in command("import_diverts", table(download, "diverts.xlsx"))


@pytest.fixture
def preview(web, table):
    """The preview of a file in which 60 rows name an unknown hospital."""
    with table(GOOD + "Mercy,ed,2026-01-02 10:00,2026-01-02 11:00\n" * 60).open() as file:
        return web("admin").post("/manage/import/diverts/", {"file": file})


def test_the_page_groups_rows_with_the_same_fault(preview):
    [line] = preview.context["result"].errors
    assert line.endswith("The same in 59 more rows, up to row 62.")


def test_a_fault_names_the_pages_own_option(preview):
    assert "Add unknown hospitals" in preview.context["result"].errors[0]


def test_the_page_goes_on_to_the_report_of_the_imported_dates(preview):
    chosen = {"upload": preview.context["upload"].pk, "create_missing": "on", "confirm": 1}
    assert preview.client.post("/manage/import/diverts/", chosen).url.endswith("?start=2026-01-02&end=2026-01-16")


def test_the_same_log_in_another_zone_gets_a_warning(table):
    file = table(GOOD + "York Hospital,ed,2026-01-18 10:00,2026-01-18 11:00\n")
    assert "check its time zone" not in command("import_diverts", file)
    assert "check its time zone" in command("import_diverts", file, "--time-zone", "America/Denver", "--dry-run")


def test_a_totals_row_is_left_out_and_a_total_divert_isnt(table):
    said = command("import_diverts", table(GOOD + "York Hospital,Total,2026-01-18 10:00,2026-01-18 11:00\nTotal,2,,\n"))
    assert "2 added" in said
    assert "Left out 1: a totals row" in said


def test_an_actual_end_beside_a_plain_one_is_asked_about(table):
    file = table("Hospital,Start,End,Actual End\nYork Hospital,2026-01-15 22:00,2026-01-16 06:00,2026-01-16 03:00")
    with pytest.raises(CommandError, match="“End” or “Actual End”"):
        command("import_diverts", file)


def test_a_second_zone_is_noticed_however_far_down(table):
    rows = ["York Hospital,2026-01-15 22:00,2026-01-16 03:00,UTC"] * 1100
    text = "\n".join(["Hospital,Start,End,Time Zone", *rows, "York Hospital,2026-01-17 08:00,09:00,Pacific"])
    with pytest.raises(CommandError, match="one known zone"):
        command("import_diverts", table(text))


def test_minutes_can_have_a_comma_for_thousands(table):
    command("import_diverts", table('hospital,start,minutes\nYork Hospital,2026-01-15 22:00,"1,440"'))
    assert Divert.objects.get().ends_at == at("2026-01-16T22:00-05:00")


def test_hours_whose_comma_could_mean_either_are_refused(table):
    with pytest.raises(CommandError, match="decimals or thousands"):
        command("import_diverts", table('hospital,start,hours\nYork Hospital,2026-01-15 22:00,"1,500"'))


def test_an_offset_in_a_header_isnt_taken_for_utc(table):
    file = table("Hospital,Start (UTC-05:00),End (UTC-05:00)\nYork Hospital,2026-01-15 22:00,2026-01-16 03:00")
    with pytest.raises(CommandError, match="--time-zone"):
        command("import_diverts", file)
