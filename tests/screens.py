"""Signed-in screens without a server or a browser: the real views, watcher and painter, and the script's part."""

import json
import re
import time

from django.test import Client as Browser
from lxml import html

from portal.live import events
from portal.live.hub import Client
from portal.live.watcher import Watcher
from portal.people.sessions import BACKEND
from portal.screens.alterations import altered
from portal.screens.painter import Painter

# The script keeps these up to date, and every screen has its own form token.
RUNNING = "//*[@data-since or @data-countdown or @data-ago or @data-eta or @data-from-now]"
LABELS = ["data-digest", "data-drawn", "data-receipt"]


def signed_in(user):
    browser = Browser()
    browser.force_login(user, BACKEND)
    return browser


def parsed(stream):
    return [(name, json.loads(data)) for name, data in re.findall(r"event: (\w+)\ndata: (.*)", stream.decode())]


def comparable(page):
    """Whatever is pushed, without what the script or the person's own browser fills in."""
    page = html.fromstring(html.tostring(page))
    for element in page.xpath(RUNNING):
        element.text = ""
    for field in page.xpath("//input[@name='csrfmiddlewaretoken']"):
        field.set("value", "")
    for element in page.xpath("//*[@data-from]"):
        element.attrib.pop("hidden", None)
    for part in page.xpath("//*[@data-part]"):
        for label in LABELS:
            part.attrib.pop(label)
    pushed = page.xpath("//*[@data-part or @data-rows]")
    text = "".join(html.tostring(element, encoding="unicode", with_tail=False) for element in pushed)
    return re.sub(r"\s*([<>])\s*", r"\1", text).replace("><", ">\n<").splitlines()


class Screen:
    def __init__(self, room, user, path):
        self.room = room
        self.browser = signed_in(user)
        self.path = path
        self.page = self.fetch()
        self.client = None
        # All that it has been sent since it was last cleared.
        self.heard = []
        self.drawings = {}

    def fetch(self):
        reply = self.browser.get(self.path)
        assert reply.status_code == 200
        return html.fromstring(reply.text)

    @property
    def text(self):
        return " ".join(self.page.text_content().split())

    @property
    def keys(self):
        parts = [f"{part.get('data-part')}~{part.get('data-receipt')}" for part in self.page.xpath("//*[@data-part]")]
        return parts + " ".join(self.page.xpath("//@data-rows")).split()

    @property
    def is_connected(self):
        return not self.client.is_gone

    def connect(self, keys=None, takes_alterations=True):
        query = {"draw": " ".join(keys or self.keys), "since": self.page.body.get("data-version")}
        if takes_alterations:
            query["alterations"] = 1
        self.drawings = {}
        reply = self.browser.get("/live/", query)
        self.client = Client(reply[events.AUDIENCES].split(), reply.get(events.TO_DRAW, "").encode())
        [(_, self.hello)] = parsed(reply.content)
        self.room.screens[self.client] = self
        if self.client.to_draw:
            self.room.arrivals.append(self.client)

    def disconnect(self):
        self.client.is_gone = True

    def hear(self, message):
        if message is None:
            self.disconnect()
            return
        for name, data in parsed(message):
            self.heard.append((name, data))
            if name == "part":
                self._show_part(data)
            elif name == "rows":
                self._show_rows(data["html"])

    def _show_part(self, data):
        if "pieces" in data:
            data["html"] = altered(self.drawings[data["key"]], data["pieces"])
        self.drawings[data["key"]] = data["html"]
        for part in self.page.xpath("//*[@data-part=$key]", key=data["key"]):
            fresh = html.fragment_fromstring(data["html"], create_parent="div")
            part.text = fresh.text
            part[:] = list(fresh)
            part.attrib.update({f"data-{name}": str(value) for name, value in data["labels"].items()})

    def _show_rows(self, rows):
        for fresh in html.fragment_fromstring(rows, create_parent="div"):
            name = fresh.get("id") or fresh.get("data-row")
            for old in self.page.xpath("//*[@id=$name or @data-row=$name]", name=name):
                old.getparent().replace(old, html.fragment_fromstring(html.tostring(fresh, with_tail=False)))

    def assert_is_current(self):
        assert comparable(self.page) == comparable(self.fetch())


class Room:
    """One web process's open screens."""

    def __init__(self):
        self.screens = {}
        self.restart()

    def restart(self):
        for screen in self.screens.values():
            screen.disconnect()
        self.painter = Painter(self._send)
        self.watcher = Watcher(self.painter.memory_after)
        self.arrivals = []

    def _send(self, clients, message):
        for client in clients:
            if not client.is_gone:
                self.screens[client].hear(message)

    def open(self, user, path):
        screen = Screen(self, user, path)
        self.settle()
        screen.connect()
        self.settle()
        screen.heard.clear()
        return screen

    def take_turn(self):
        for audience, message in self.watcher.look().items():
            self._send([client for client in self.screens if audience in client.audiences], message)
        arrivals, self.arrivals = self.arrivals, []
        return self.painter.take_turn(self.watcher.changed, self.watcher.version, arrivals)

    def settle(self):
        while (pause := self.take_turn()) is not None:
            time.sleep(max(pause, 0))
