import os
from functools import partial
from importlib import import_module
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from django.apps import apps
from django.db import connection
from django.test import Client
from django.utils import timezone
from rest_framework.test import APIClient

from divert.models import DivertType
from portal.accounts.services import create_token
from portal.alerts import delivery
from portal.clock.models import Pulse
from portal.core import examples
from portal.core.bulk import insert_rows
from portal.live import topics
from portal.live.models import Topic
from portal.ops.backups import despite_deadlocks
from portal.people.sessions import BACKEND
from portal.region.models import Region
from portal.screens import audiences
from tests.helpers import at, events, person
from tests.missing_attributes import no_missing_attributes  # noqa: F401
from tests.receivers import push_service
from tests.screens import Room
from tests.servers import Server, wait_for

# The example's rows, since inserting them again is ten times faster than making them.
EXAMPLE = {}


def add_standard_lists():
    """Migrations add these, but a test that commits empties every table when it ends."""
    if not DivertType.objects.exists():
        import_module("divert.migrations.0002_standard_types").add_types(apps)
        import_module("divert.migrations.0004_standard_needs").add_needs(apps)
        import_module("divert.migrations.0006_standard_questions").add_questions(apps)
        import_module("divert.migrations.0008_standard_measures").add_measures(apps)


@pytest.fixture
def new_region(db):
    """One with no hospital and no person."""
    add_standard_lists()


def load_example():
    """The example region and its people, without invented history."""
    add_standard_lists()
    with topics.atomic():
        topics.touch(topics.REGION)
        if EXAMPLE:
            for model, rows in EXAMPLE.items():
                insert_rows(model, model._meta.concrete_fields, rows, "default")
        else:
            make_example()


def make_example():
    models = apps.get_models(include_auto_created=True)
    empty = [model for model in models if model is not Topic and not model._base_manager.exists()]
    for load in examples.RECORDS:
        load(timezone.now())
    Region.objects.update(is_demo=False)
    for model in empty:
        columns = [field.attname for field in model._meta.concrete_fields]
        if rows := list(model._base_manager.values_list(*columns)):
            EXAMPLE[model] = rows


@pytest.fixture
def region(db):
    load_example()


@pytest.fixture(autouse=True)
def deliver_in_the_sweep(monkeypatch):
    """Another thread couldn't see a test's transaction. Real servers still deliver in threads."""
    monkeypatch.setattr(delivery, "start", delivery.deliver)


@pytest.fixture
def clock(time_machine):
    time_machine.move_to(at("2026-06-10T12:00:00-04:00").timestamp(), tick=False)
    return time_machine


@pytest.fixture
def web(region):
    def signed_in(name):
        client = Client()
        client.force_login(person(name), BACKEND)
        return client

    return signed_in


@pytest.fixture
def token(region):
    return lambda name: create_token(actor=None, person=person(name), label="test")


@pytest.fixture
def api(token):
    def with_token(name):
        client = APIClient(headers={"Authorization": f"Bearer {token(name)}"})
        client.default_format = "json"
        return client

    return with_token


@pytest.fixture
def table(tmp_path):
    def write(content, name="table.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def database_url(django_db_setup):
    name = connection.settings_dict["NAME"]
    if connection.vendor == "sqlite":
        return f"sqlite:///{name}"
    return urlsplit(os.environ["DATABASE_URL"])._replace(path=f"/{name}").geturl()


@pytest.fixture(scope="module")
def server_settings():
    return {}


@pytest.fixture(scope="module")
def running_server(database_url, django_db_blocker, server_settings):
    # Patched on the class, since Django opens another connection once Playwright's event loop is running.
    operations = type(connection.ops)
    flush = operations.execute_sql_flush

    def flush_despite_deadlocks(self, statements):
        despite_deadlocks(partial(flush, self, statements), 20)

    with Server(DATABASE_URL=database_url, **server_settings) as server, pytest.MonkeyPatch.context() as patch:
        patch.setattr(operations, "execute_sql_flush", flush_despite_deadlocks)
        yield server
    # It went on sweeping after the last test emptied the database.
    with django_db_blocker.unblock():
        Pulse.objects.all().delete()


@pytest.fixture
def server(running_server, transactional_db, region):
    """A real server on the tests' database, so that the tests are a second process writing to it."""
    with running_server.client() as client:

        def has_caught_up():
            with client.stream("GET", "/live/") as reply:
                return (
                    next(events(reply), (0, {}))[1].get("version", 0) >= Topic.objects.get(name=topics.REGION).version
                )

        wait_for(has_caught_up)
    return running_server


SLOW_FIRST = ("test_access.py", "test_start.py", "browser/", "production/", "test_query_counts.py")


# `make test` leaves these to `make test-services`, which runs them on both databases.
SLOW = (
    "browser/test_patching.py",
    "browser/test_policy.py",
    "portal/test_start.py",
    "portal/test_operating.py",
    "releases/test_data_and_api.py",
    "releases/test_in_flight",
    "test_random_shifts.py",
    "test_a_sixth_county_is_a_file",
)


def pytest_itemcollected(item):
    if any(name in item.nodeid for name in SLOW):
        item.add_marker("slow")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """So that no worker is left alone with a long file at the end."""
    items.sort(key=lambda item: next((rank for rank, name in enumerate(SLOW_FIRST) if name in item.nodeid), 99))


# These need services or are slow, so they are left to `make test-services`. A few pages are still driven on SQLite.
QUICK_IN_A_BROWSER = {"test_board.py", "test_patching.py", "test_policy.py"}
in_a_browser = [path for path in Path(__file__).parent.glob("browser/test_*.py") if path.name not in QUICK_IN_A_BROWSER]
collect_ignore = [] if os.environ.get("TEST_DATABASE_URL") else ["production", "test_query_counts.py", *in_a_browser]


@pytest.fixture
def room(region, monkeypatch):
    monkeypatch.setattr(audiences, "REST", 0)
    # Tests skip ahead by hours.
    Region.objects.update(idle_minutes=24 * 60)
    return Room()


@pytest.fixture
def push(settings):
    settings.ALERTS_ALLOWED = ["127.0.0.1"]
    with push_service() as service:
        yield service
