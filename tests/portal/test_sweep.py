"""A row that fails in the sweep is logged, shown under Health and tried later, and the rest go on."""

from datetime import timedelta

import pytest
from django.db import InterfaceError, OperationalError, connection
from django.utils import timezone
from psycopg.errors import AdminShutdown, DeadlockDetected

from portal.clock.models import Failure, Pulse
from portal.clock.rows import MOST_RETRIES, DueRows
from portal.clock.sweep import sweep
from portal.live import topics
from portal.region.models import County

pytestmark = pytest.mark.usefixtures("region", "clock")
PRIVATE = "Jane Doe, chest pain"


class Job:
    """Renames each county that is called "Due", unless it has been given an error to raise."""

    __name__ = "job"

    def __init__(self):
        self.errors = {}
        self.tried = []

    def add(self, error=None):
        number = County.objects.count()
        county = County.objects.create(name=f"Due {number}", slug=f"due-{number}")
        self.errors[county.pk] = error
        return county

    def __call__(self, now):
        rows = DueRows("Rename counties", County.objects.filter(name__startswith="Due"), now)
        for county in rows.ready.order_by("pk")[: MOST_RETRIES + 5]:
            with rows.isolated(county.pk), topics.atomic():
                self.tried.append(county.pk)
                County.objects.filter(pk=county.pk).update(name=f"Done {county.pk}")
                if self.errors[county.pk]:
                    raise self.errors[county.pk]


@pytest.fixture
def job(monkeypatch):
    job = Job()
    monkeypatch.setattr("portal.clock.sweep.JOBS", [job])
    return job


def is_done(county):
    return County.objects.get(pk=county.pk).name.startswith("Done")


def sweep_each_second(clock, seconds):
    for _ in range(seconds):
        sweep()
        clock.shift(1)


def queries_of_a_sweep():
    """Django's own record of queries lacks the text of those that PostgreSQL has prepared."""
    made = []

    def note(execute, sql, *details):
        made.append(sql)
        return execute(sql, *details)

    with connection.execute_wrapper(note):
        sweep()
    return made


def writes(queries):
    return [sql for sql in queries if not sql.startswith("SELECT")]


def caused_by(cause):
    error = OperationalError()
    error.__cause__ = cause
    return error


def test_the_rows_after_a_failing_one_are_done(job):
    job.add(KeyError())
    later = job.add()
    sweep()
    assert is_done(later)


def test_a_failing_rows_changes_are_undone(job):
    county = job.add(KeyError())
    sweep()
    assert not is_done(county)


def test_a_sweep_says_that_a_row_failed(job):
    job.add(KeyError())
    assert not sweep()


def test_the_wait_doubles_up_to_a_minute(job, clock):
    job.add(KeyError())
    waits = []
    for _ in range(6):
        sweep()
        next_at = Failure.objects.get().next_at
        waits.append((next_at - timezone.now()).total_seconds())
        clock.move_to(next_at.timestamp())
    assert waits == [5, 10, 20, 40, 60, 60]


def test_a_failing_row_is_left_alone_until_its_next_try(job, clock):
    job.add(KeyError())
    sweep_each_second(clock, 5)
    assert len(job.tried) == 1


def test_a_failure_keeps_its_start_and_counts_its_tries(job, clock):
    job.add(KeyError())
    began = timezone.now()
    sweep_each_second(clock, 16)
    assert Failure.objects.values_list("since", "tries").get() == (began, 3)


def test_a_failure_is_logged_once_with_its_traceback(job, clock, caplog):
    job.add(KeyError())
    sweep_each_second(clock, 16)
    assert [record.exc_info[0] for record in caplog.records] == [KeyError]


def test_another_kind_of_error_is_logged_too(job, clock, caplog):
    county = job.add(KeyError())
    sweep()
    job.errors[county.pk] = ValueError()
    clock.shift(5)
    sweep()
    assert [record.exc_info[0] for record in caplog.records] == [KeyError, ValueError]


def test_rows_that_fail_alike_share_one_traceback(job, caplog):
    for _ in range(10):
        job.add(KeyError())
    sweep()
    assert len(caplog.records) == 1


def test_a_failure_disappears_when_its_row_succeeds(job, clock):
    county = job.add(KeyError())
    sweep()
    job.errors[county.pk] = None
    clock.shift(5)
    sweep()
    assert not Failure.objects.exists()


def test_a_failure_disappears_at_once_when_its_row_is_no_longer_due(job):
    county = job.add(KeyError())
    sweep()
    county.delete()
    sweep()
    assert not Failure.objects.exists()


def test_a_failure_disappears_with_its_job(job):
    job.add(KeyError())
    sweep()
    Failure.objects.update(job="One that an upgrade removed", record_id=0)
    sweep()
    assert [failure.job for failure in Failure.objects.all()] == ["Rename counties"]


def test_a_job_run_outside_the_sweep_waits_just_the_same(job):
    job.add(KeyError())
    job(timezone.now())
    job(timezone.now())
    assert len(job.tried) == 1


def test_failing_rows_leave_room_even_when_all_are_ready_to_be_tried_again(job, clock):
    for _ in range(MOST_RETRIES * 2):
        job.add(KeyError())
    sweep_each_second(clock, 2)
    clock.shift(timedelta(hours=1))
    newest = job.add()
    sweep()
    assert is_done(newest)


def test_every_failing_row_gets_its_turn(job, clock):
    for _ in range(MOST_RETRIES * 2):
        job.add(KeyError())
    sweep_each_second(clock, 2)
    for _ in range(2):
        clock.shift(timedelta(hours=1))
        sweep()
    assert set(Failure.objects.values_list("tries", flat=True)) == {2}


@pytest.mark.parametrize("error", [OperationalError(), InterfaceError(), caused_by(AdminShutdown())])
def test_a_lost_database_is_not_blamed_on_a_row(job, error):
    job.add(error)
    sweep()
    assert not Failure.objects.exists()


def test_a_lost_database_fails_the_sweep(job):
    job.add(OperationalError())
    sweep()
    assert not Pulse.objects.exists()


def test_a_deadlock_holds_up_only_its_row(job):
    job.add(caused_by(DeadlockDetected()))
    later = job.add()
    sweep()
    assert is_done(later)


def test_a_query_that_the_database_refuses_is_its_rows_failure(job):
    county = job.add()
    rows = DueRows("Count", County.objects.all(), timezone.now())
    with rows.isolated(county.pk), topics.atomic(), connection.cursor() as cursor:
        cursor.execute("SELECT no_such_column")
    assert Failure.objects.get().record_id == county.pk


def test_the_health_check_counts_a_failing_row_and_stays_well(job, clock, client):
    job.add(KeyError())
    sweep_each_second(clock, 31)
    checks = client.get("/healthz").json()
    assert checks["sweep"] == "ok"
    assert checks["records_failing"] == 1


@pytest.mark.parametrize(
    "words", ["Rename counties", "County with ID {pk}", "KeyError", "12:00:00", "1 try", "12:00:05"]
)
def test_the_health_page_describes_a_failure(job, web, words):
    county = job.add(KeyError())
    sweep()
    assert words.format(pk=county.pk) in web("admin").get("/manage/health/").text


def test_an_errors_message_is_not_stored(job):
    job.add(ValueError(PRIVATE))
    sweep()
    assert PRIVATE not in str(Failure.objects.values().get())


def test_a_waiting_failure_causes_no_writes(job):
    job.add(KeyError())
    sweep()
    assert writes(queries_of_a_sweep()) == []


def test_an_idle_sweep_writes_nothing():
    sweep()
    assert writes(queries_of_a_sweep()) == []


def test_an_idle_sweep_looks_for_failures_once():
    sweep()
    assert len([sql for sql in queries_of_a_sweep() if "clock_failure" in sql]) == 1
