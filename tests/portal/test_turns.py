"""What people press goes before long runs of work."""

import asyncio
import threading
from contextlib import contextmanager

import pytest
from django.db.utils import ConnectionHandler

from portal.core.turns import Turns, turns_at_once
from portal.live import topics
from portal.live.door import AT_ONCE, MOST_INSIDE, Door
from portal.ops.sqlite import base as sqlite
from tests.helpers import together
from tests.servers import wait_for


async def let_others_run():
    for _ in range(10):
        await asyncio.sleep(0)


@pytest.fixture
def turns(monkeypatch):
    """No wait runs out, unless a test shortens it."""
    for name in ("PATIENCE", "LONGEST_TURN", "LONGEST_WAIT"):
        monkeypatch.setattr(f"portal.core.turns.{name}", 60)
    return Turns(at_once=1)


def start_waiting(turns, order, name, *, can_wait):
    def work():
        with turns.take(can_wait=can_wait):
            order.append(name)

    already = len(turns.waiting)
    thread = threading.Thread(target=work)
    thread.start()
    wait_for(lambda: len(turns.waiting) > already or name in order)
    return thread


def test_a_press_goes_before_work_that_can_wait(turns):
    order = []
    with turns.take(can_wait=True):
        threads = [
            start_waiting(turns, order, "first event", can_wait=True),
            start_waiting(turns, order, "second event", can_wait=True),
            start_waiting(turns, order, "press", can_wait=False),
        ]
        order.append("drawing")
    for thread in threads:
        thread.join()
    assert order == ["drawing", "press", "first event", "second event"]


def test_work_that_has_run_out_of_patience_goes_before_a_later_press(turns, monkeypatch):
    monkeypatch.setattr("portal.core.turns.PATIENCE", 0)
    order = []
    with turns.take(can_wait=True):
        threads = [
            start_waiting(turns, order, "event", can_wait=True),
            start_waiting(turns, order, "press", can_wait=False),
        ]
    for thread in threads:
        thread.join()
    assert order == ["event", "press"]


@pytest.mark.parametrize("limit", ["LONGEST_TURN", "LONGEST_WAIT"])
def test_a_press_does_not_wait_for_the_end_of_a_long_report(turns, monkeypatch, limit):
    monkeypatch.setattr(f"portal.core.turns.{limit}", 0.01)
    order = []
    with turns.take(can_wait=False):
        start_waiting(turns, order, "press", can_wait=False).join()
        order.append("report")
    assert order == ["press", "report"]


def test_a_run_of_transactions_lets_a_press_in_between(turns, monkeypatch, transactional_db):
    monkeypatch.setattr("portal.core.turns.SLICE", 0)
    monkeypatch.setattr("portal.live.topics.turns", turns)
    order = []
    with turns.take(can_wait=True):
        with topics.atomic():
            press = start_waiting(turns, order, "press", can_wait=False)
            with topics.atomic():
                order.append("first, holding its locks")
        with topics.atomic():
            order.append("second")
    press.join()
    assert order == ["first, holding its locks", "press", "second"]


def test_a_turn_that_fails_is_given_up(turns):
    with pytest.raises(ZeroDivisionError), turns.take(can_wait=False):
        raise ZeroDivisionError
    order = []
    start_waiting(turns, order, "press", can_wait=False).join()
    assert order == ["press"]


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


def test_a_server_that_has_fallen_behind_does_not_let_ever_more_programs_in(monkeypatch):
    monkeypatch.setattr("portal.live.door.LONGEST_STAY", 0)
    inside = []

    async def never_answer():
        inside.append("one more")
        await asyncio.Event().wait()

    async def try_it():
        door = Door()
        waiting = [asyncio.create_task(door.for_a_program(never_answer)) for _ in range(3 * MOST_INSIDE)]
        await asyncio.wait(waiting, timeout=0.2)

    together(lambda: asyncio.run(try_it()))
    assert len(inside) == MOST_INSIDE


def test_a_phones_copy_waits_until_no_program_is_posting():
    async def try_it():
        door = Door()
        may_finish = asyncio.Event()
        posting = asyncio.create_task(door.for_a_program(may_finish.wait))
        await let_others_run()
        copy = asyncio.create_task(door.wait_for_a_lull())
        await let_others_run()
        has_waited = not copy.done()
        may_finish.set()
        await posting
        await let_others_run()
        return has_waited, copy.done()

    has_waited, is_let_in = together(lambda: asyncio.run(try_it()))[0]
    assert has_waited
    assert is_let_in


def test_programs_that_never_pause_do_not_keep_a_copy_out_for_ever(monkeypatch):
    monkeypatch.setattr("portal.live.door.BETWEEN_COPIES", 0.01)

    async def try_it():
        door = Door()
        posting = asyncio.create_task(door.for_a_program(asyncio.Event().wait))
        await let_others_run()
        await asyncio.wait_for(door.wait_for_a_lull(), 20)
        return not posting.done()

    is_still_posting = together(lambda: asyncio.run(try_it()))[0]
    assert is_still_posting


def test_on_sqlite_a_writer_who_is_waiting_goes_before_the_next_of_a_run(tmp_path, django_db_blocker):
    options = {"transaction_mode": "IMMEDIATE", "init_command": "PRAGMA journal_mode=WAL"}
    config = {"ENGINE": "portal.ops.sqlite", "NAME": tmp_path / "turns", "OPTIONS": options}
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


@pytest.mark.parametrize("host", ["", "localhost", "127.0.0.1", "::1", "/var/run/postgresql"])
def test_a_database_on_this_machine_means_one_turn_at_a_time(host):
    assert turns_at_once(host) == 1


def test_a_second_thread_works_while_one_waits_for_another_machine():
    assert turns_at_once("database.example.org") == 2
