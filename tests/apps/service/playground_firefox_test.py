"""The playground's cases in headless Firefox."""

import unittest

import browser
import playground_test


@unittest.skipUnless(browser.FIREFOX and browser.GECKODRIVER, "there is no geckodriver or Firefox")
class Firefox(playground_test.Playground):
    start_browser = staticmethod(browser.firefox)


if __name__ == "__main__":
    unittest.main()
