"""Local stand-ins for a mail server, a webhook's receiver and a push service."""

import asyncio
import base64
import email
import json
import secrets
import socket
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

import http_ece
from aiosmtpd.controller import Controller
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from tests.servers import free_port


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["content-length"])).decode()
        self.server.calls.append({"headers": dict(self.headers), "body": body, **json.loads(body)})
        self.server.answering.wait()
        self.send_response(self.server.status)
        for name, value in self.server.headers.items():
            self.send_header(name, value)
        self.end_headers()

    def do_GET(self):
        self.server.calls.append({"path": self.path})
        self.send_response(self.server.status)
        self.end_headers()

    def log_message(self, *args):
        pass


@contextmanager
def webhook_receiver(handler=Handler):
    """Clear `answering` to make it hang, and set `status` to make it fail."""
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        server.calls = []
        server.status = 204
        server.headers = {}
        server.answering = threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}/hidden-path"
        server.handle_error = lambda *args: None
        server.answering.set()
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.answering.set()
            server.shutdown()


class SmsHandler(Handler):
    """An SMS provider, which takes one number at a time, as Twilio does."""

    def do_POST(self):
        number = parse_qs(self.rfile.read(int(self.headers["content-length"])).decode())["To"][0]
        status = self.server.statuses.get(number, 201)
        self.server.calls.append((number, status))
        self.send_response(status)
        self.end_headers()


@contextmanager
def sms_provider():
    """Set `statuses[number]` to make one number fail."""
    with webhook_receiver(SmsHandler) as provider:
        provider.statuses = {}
        yield provider


class Mailbox(list):
    """Set `answer` to refuse messages, and `delay` to take that many seconds over each."""

    answer = "250 OK"
    delay = 0
    connections = 0

    async def handle_EHLO(self, server, session, envelope, hostname, responses):
        session.host_name = hostname
        self.connections += 1
        return responses

    async def handle_DATA(self, server, session, envelope):
        self.append(email.message_from_bytes(envelope.content))
        await asyncio.sleep(self.delay)
        return self.answer


@contextmanager
def mail_server():
    controller = Controller(mailbox := Mailbox(), hostname="127.0.0.1", port=free_port(), server_hostname="localhost")
    controller.start()
    mailbox.port = controller.port
    mailbox.url = f"smtp://127.0.0.1:{controller.port}"
    try:
        yield mailbox
    finally:
        controller.stop()


def _encoded(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


class PushHandler(Handler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["content-length"]))
        plain = http_ece.decrypt(body, private_key=self.server.key, auth_secret=self.server.secret)
        self.server.calls.append({"headers": self.headers, "sent": body, "plain": plain.decode(), **json.loads(plain)})
        self.send_response(self.server.status)
        self.end_headers()


@contextmanager
def push_service():
    """Stands in for a push service and the device behind it, so it can decrypt what it is sent."""
    with webhook_receiver(PushHandler) as service:
        service.status = 201
        service.key = ec.generate_private_key(ec.SECP256R1())
        service.secret = secrets.token_bytes(16)
        point = service.key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
        service.subscription = {"endpoint": service.url, "p256dh": _encoded(point), "auth": _encoded(service.secret)}
        yield service


class Tunnel:
    """Passes connections on to a local port. After `swallow`, those that are open carry nothing and stay open."""

    def __init__(self, port):
        self.target = ("127.0.0.1", port)
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port = self.listener.getsockname()[1]
        self.sockets = []
        self.swallowed = set()
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                near, _ = self.listener.accept()
                far = socket.create_connection(self.target)
                self.sockets += [near, far]
                for ends in ((near, far), (far, near)):
                    ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, target):
        with suppress(OSError):
            while data := source.recv(65536):
                if source not in self.swallowed:
                    target.sendall(data)
            if source not in self.swallowed:
                target.shutdown(socket.SHUT_WR)

    def swallow(self):
        self.swallowed.update(self.sockets)

    def close(self):
        for each in [self.listener, *self.sockets]:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()
