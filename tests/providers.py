"""A local OpenID Connect provider, with a relay in front that can make it answer wrongly."""

import base64
import json
from contextlib import contextmanager
from threading import Thread

import httpx
import oidc_provider_mock
from werkzeug.serving import make_server
from werkzeug.wrappers import Request, Response


class LocalProvider:
    def __init__(self):
        self.app = oidc_provider_mock.app()
        self.issuer = ""
        # Set this, and tokens are made out to that client, whoever asks.
        self.audience = ""
        # Set this, and it is handed out in place of a new ID token.
        self.replays = ""
        self.last_id_token = ""

    def __call__(self, environ, start_response):
        if self.audience:
            environ["QUERY_STRING"] = environ["QUERY_STRING"].replace("client_id=board", f"client_id={self.audience}")
            environ["HTTP_AUTHORIZATION"] = "Basic " + base64.b64encode(f"{self.audience}:secret".encode()).decode()
        reply = Response.from_app(self.app, environ)
        if Request(environ).path == "/oauth2/token" and reply.status_code == 200:
            tokens = json.loads(reply.get_data())
            self.last_id_token = tokens["id_token"]
            tokens["id_token"] = self.replays or tokens["id_token"]
            reply.set_data(json.dumps(tokens))
        return reply(environ, start_response)

    def knows(self, subject, **claims):
        httpx.put(f"{self.issuer}/users/{subject}", json=claims, trust_env=False).raise_for_status()

    def signs_in(self, url, subject):
        """Gives the address that it sends the browser back to."""
        return httpx.post(url, data={"sub": subject}, trust_env=False).headers["Location"]


@contextmanager
def local_provider():
    provider = LocalProvider()
    server = make_server("127.0.0.1", 0, provider, threaded=True)
    provider.issuer = f"http://127.0.0.1:{server.server_port}"
    Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
    try:
        yield provider
    finally:
        server.shutdown()
        server.server_close()
