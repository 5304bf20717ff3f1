"""The playground's cases through nginx, over TLS and in a folder."""

import unittest

import playground_test
from proxy import NGINX, Nginx


@unittest.skipUnless(NGINX, "there is no nginx; scripts/test gets it")
class BehindProxy(playground_test.Playground):
    server_options = ["--allow-host", "parser.example", "--client-grammars", "always"]

    def url_of(self, server, without=""):
        return f"https://parser.example:{self.enterContext(Nginx(server, without)).port}/troupe/"

    def test_a_proxy_that_drops_the_upgrade_is_named(self):
        self.page.open(self.url_of(self.serve(None), "proxy_set_header Upgrade $http_upgrade;"),
                       "stale")
        self.assertIn("Upgrade", self.page.text("#notice"))


if __name__ == "__main__":
    unittest.main()
