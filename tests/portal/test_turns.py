"""What people press goes before long runs of work."""

import asyncio
import threading
from contextlib import contextmanager

from django.db.utils import ConnectionHandler

from portal.live.door import AT_ONCE, Door
from portal.ops.sqlite import base as sqlite
from tests.helpers import together
from tests.servers import wait_for


async def let_others_run():
    for _ in range(10):
        await asyncio.sleep(0)


def test_screens_catch_up_a_few_at_a_time_and_after_a_press(monkeypatch):
    monkeypatch.setattr("portal.live.door.LONGEST_WAIT", 60)

    async def try_it():
        door = Door()
        inside = []

        async def catch_up():
            async with door.for_catching_up():
                inside.append(1)
                await asyncio.Event().wait()

        with door.for_a_press():
            crowd = [asyncio.create_task(catch_up()) for _ in range(10)]
            await let_others_run()
            during = len(inside)
        await let_others_run()
        return during, len(inside), crowd

    during, after, _ = together(lambda: asyncio.run(try_it()))[0]
    assert during == 0
    assert after == AT_ONCE


def test_programs_long_requests_do_not_hold_up_the_next():
    async def try_it():
        door = Door()
        long = [asyncio.create_task(door.for_a_program(asyncio.Event().wait)) for _ in range(AT_ONCE)]
        await let_others_run()
        answer = await door.for_a_program(lambda: asyncio.sleep(0, "answered"))
        return answer, any(each.done() for each in long)

    answer, long_is_done = together(lambda: asyncio.run(try_it()))[0]
    assert answer == "answered"
    assert not long_is_done


def test_on_sqlite_a_writer_who_is_waiting_goes_before_the_next_of_a_run(tmp_path, django_db_blocker):
    config = {"ENGINE": "portal.ops.sqlite", "NAME": tmp_path / "turns", "OPTIONS": {"transaction_mode": "IMMEDIATE"}}
    databases = ConnectionHandler({"default": config})
    has_begun = threading.Event()
    order = []

    @contextmanager
    def writing(name):
        databases["default"].set_autocommit(False, force_begin_transaction_with_broken_autocommit=True)
        order.append(name)
        yield
        databases["default"].commit()

    def run():
        with writing("first of the run"):
            has_begun.set()
            wait_for(sqlite._queue.locked)
        with writing("second of the run"):
            pass

    def press():
        has_begun.wait()
        with writing("press"):
            pass

    with django_db_blocker.unblock():
        together(run, press)
    assert order == ["first of the run", "press", "second of the run"]
