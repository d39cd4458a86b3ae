"""A phone's signal: a relay on loopback between the browser and the server, which a test can cut.

A browser's own offline switch doesn't reach its workers, and can't lose only a reply.
"""

import socket
import threading
from contextlib import suppress


class Signal:
    def __init__(self, server):
        self.server_port = server.port
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self.listener.getsockname()[1]}"
        self.links = set()
        self.is_on = True
        self.is_stalled = False
        self.loses_next_answer = False
        self.answers_lost = 0
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        self.is_on = False
        for link in list(self.links):
            _close(link)

    def stall(self):
        """One bar: connections open, and nothing comes through them."""
        self.is_stalled = True

    def restore(self):
        if self.is_stalled:
            self.cut()
        self.is_stalled = False
        self.is_on = True

    def close(self):
        self.cut()
        _close(self.listener)

    def _accept(self):
        with suppress(OSError):
            while True:
                phone, _ = self.listener.accept()
                if self.is_on:
                    self._connect(phone)
                else:
                    _close(phone)

    def _connect(self, phone):
        server = socket.create_connection(("127.0.0.1", self.server_port))
        self.links |= {phone, server}
        for source, target in [(phone, server), (server, phone)]:
            threading.Thread(target=self._relay, args=[source, target], daemon=True).start()

    def _relay(self, source, target):
        with suppress(OSError):
            while data := source.recv(65536):
                if self.loses_next_answer and b'"answers":' in data:
                    self.loses_next_answer = False
                    self.answers_lost += 1
                    self.cut()
                elif not self.is_stalled:
                    target.sendall(data)
        for link in (source, target):
            _close(link)
            self.links.discard(link)


def _close(link):
    with suppress(OSError):
        link.shutdown(socket.SHUT_RDWR)
    link.close()
