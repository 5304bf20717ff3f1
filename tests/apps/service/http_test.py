"""HTTP's rules for a server, and the manual's recipe for a reverse proxy with a real nginx."""

import email.utils
import http.client
import json
import re
import socket
import ssl
import time
import unittest

import websockets

from proxy import NGINX, Nginx
from server import Server, ask, post

HOST = "Host: localhost\r\n"


def exchange(server, *parts):
    """All that the server answers to the parts, which are sent one by one."""
    with server.connect() as link, link.makefile("rb") as stream:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for part in parts:
            link.sendall(part if isinstance(part, bytes) else part.encode())
        link.shutdown(socket.SHUT_WR)
        return stream.read().decode()


class Rules(unittest.TestCase):
    def test_statuses_and_dates(self):
        get = f"GET /healthz HTTP/1.1\r\n{HOST}\r\n"
        body = f"POST /v1/parse HTTP/1.1\r\n{HOST}Transfer-Encoding: %s\r\n\r\n" \
               'c\r\n{"text":"I"}\r\n0\r\n\r\n'
        with Server("english.cfg") as server:
            for statuses, *parts in [
                    ("200", f"GET http://localhost/healthz?a=/ HTTP/1.1\r\n{HOST}\r\n"),
                    ("200", "GET HTTP://localhost:80 HTTP/1.1\r\nHost: other.example\r\n\r\n"),
                    ("403", f"GET http://other.example/healthz HTTP/1.1\r\n{HOST}\r\n"),
                    ("400", f"GET http://a@localhost/healthz HTTP/1.1\r\n{HOST}\r\n"),
                    ("200 200", "\r\n", get, "\r", "\n\n", get, "\r\n"),
                    ("200 200", post("I ran") + b"\r\n" + post("I ran")),
                    ("400", "GET /healthz HTTP/1.1\r\n\r\n" + get),
                    ("400", f"GET /healthz HTTP/1.1\r\n{HOST}{HOST}\r\n"),
                    ("200", "GET /healthz HTTP/1.0\r\n\r\n"),
                    ("200", "GET /healthz HTTP/1.1\r\nHost: localhost.:80\r\n\r\n"),
                    ("403", "GET /healthz HTTP/1.1\r\nHost: localhost..\r\n\r\n"),
                    ("200 200", f"OPTIONS * HTTP/1.1\r\n{HOST}\r\n", get),
                    ("400", f"GET * HTTP/1.1\r\n{HOST}\r\n"),
                    ("200", f"GET /%68ealth%7a HTTP/1.1\r\n{HOST}\r\n"),
                    ("404", f"GET /v1%2Fgrammar HTTP/1.1\r\n{HOST}\r\n"),
                    ("400", "GET /healthz HTTP/1.1\nHost: localhost\n\n"),
                    ("200", body % "chunked"), ("501", body % "gzip, chunked"),
                    ("400", body % "gzip"), ("400", "hello\r\n\r\n")]:
                answer = exchange(server, *parts)
                self.assertEqual(" ".join(re.findall(r"HTTP/1.1 (\d+)", answer)), statuses, parts)
                dates = re.findall(r"\r\nDate: (\w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT)\r\n", answer)
                self.assertEqual(len(dates), len(statuses.split()))
                sent = email.utils.parsedate_to_datetime(dates[0]).timestamp()
                self.assertAlmostEqual(sent, time.time(), delta=600)

    def test_the_origins_of_allowed_hosts(self):
        with Server("english.cfg", "--allow-host", "a.example", "--allow-host",
                    "b.example:8443") as server:
            for status, origin in [(200, "https://a.example"), (200, "http://A.example:81"),
                                   (200, "https://b.example:8443"), (403, "https://b.example"),
                                   (403, "https://a.example.org"), (403, "null"),
                                   (403, "http://localhost:1"), (403, "ftp://a.example"),
                                   (200, "https://a.example.")]:
                self.assertEqual(server.parse("I ran", {"Origin": origin})[0], status, origin)


class Proxy(unittest.IsolatedAsyncioTestCase):
    @unittest.skipUnless(NGINX, "there is no nginx; scripts/test gets it")
    async def test_the_recipe_with_and_without_passing_the_host(self):
        for without in ["", "proxy_set_header Host $host;"]:
            with Server("english.cfg", "--allow-host", "parser.example",
                        env={"TROUPE_TOKEN": "t"}) as server, Nginx(server, without) as nginx:
                tls = ssl.create_default_context(cafile=nginx.certificate)
                tls.check_hostname = False
                address, port = nginx.address, nginx.port
                site = f"parser.example:{port}"
                for status, origin, path, body in [
                        (200, site, "", None), (200, site, "page.js", None),
                        (200, site, "v1/parse", '{"text":"I ran"}'),
                        (403, "other.example", "v1/parse", '{"text":"I ran"}')]:
                    link = http.client.HTTPSConnection(address, context=tls, timeout=120)
                    link.request("POST" if body else "GET", f"/troupe/{path}", body, {
                        "Host": site, "Origin": f"https://{origin}", "Authorization": "Bearer t"})
                    response = link.getresponse()
                    self.assertEqual(response.status, status, path)
                    if body and status == 200:
                        self.assertEqual(json.load(response)["count"], "1")
                    link.close()
                async with websockets.connect(f"wss://{site}/troupe/v1/live?access_token=t",
                                              ssl=tls, host="127.0.0.1", port=port,
                                              origin=f"https://{site}") as connection:
                    reply = await ask(connection, op="push", word="I")
                    self.assertEqual(reply["status"], "incomplete")
                direct = f"ws://{server.address}/v1/live?access_token=t"
                async with websockets.connect(direct) as own:
                    self.assertIn("Date", own.response_headers)


if __name__ == "__main__":
    unittest.main()
