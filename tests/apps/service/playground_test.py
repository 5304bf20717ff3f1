"""The playground in headless Chromium. It leaves pictures in the folder SCREENSHOTS, if set."""

import os
import unittest

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

from server import Server


class Playground(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        options = webdriver.ChromeOptions()
        for flag in ["--headless=new", "--no-sandbox", "--disable-dev-shm-usage",
                     "--hide-scrollbars",
                     "--disable-background-networking", "--no-proxy-server",
                     "--force-prefers-reduced-motion",
                     "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]:
            options.add_argument(flag)
        cls.browser = webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)
        cls.addClassCleanup(cls.browser.quit)

    def open(self, server, width=900, fragment=""):
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False})
        self.browser.get(f"http://{server.address}/{fragment}")
        self.expect("status", "incomplete")

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def type(self, *keys):
        self.browser.switch_to.active_element.send_keys(*keys)

    def expect(self, name, text):
        WebDriverWait(self.browser, 60, 0.02).until(
            lambda _: text in self.all("#" + name)[0].text, f"{name} lacks {text}")

    def photograph(self, name):
        if "SCREENSHOTS" in os.environ:
            self.browser.save_screenshot(f"{os.environ['SCREENSHOTS']}/{name}.png")

    def test_type_step_and_backspace(self):
        with Server("english.cfg") as server:
            self.open(server)
            self.type("I saw a girl with a telescop")
            self.expect("brackets", "(P with) (Det a)")
            self.type("e")
            self.expect("reading", "Reading 1 of 2")
            self.expect("summary", "2 readings")
            self.assertTrue(self.all(".agent.message") and not self.all(".agent.anti"))
            self.photograph("playground")
            self.type(Keys.ARROW_DOWN)
            self.expect("brackets", "(VP (VP (V saw)")
            self.type(Keys.BACKSPACE)
            self.expect("status", "incomplete")
            self.assertEqual([button.text for button in self.all("#next button")], ["telescope"])
            self.assertTrue(self.all(".agent.anti") and self.all("path.anti"))
            self.photograph("backspace")
            self.type(Keys.TAB)
            self.type(Keys.ENTER)
            self.expect("summary", "2 readings")
            Select(self.all("#engine")[0]).select_by_visible_text("glr")
            self.expect("messages", "actions")
            self.assertEqual(self.browser.get_log("browser"), [])

    def test_markup_stays_text_in_a_narrow_window_with_a_token(self):
        with Server("home.cfg", env={"TROUPE_TOKEN": "a+b"}) as server:
            self.open(server, 340, "#token=a+b")
            self.type("lock the front <b>x</b>")
            self.expect("summary", "“<b>x</b>” cannot come there")
            self.expect("trees", "<b>x</b>")
            self.assertEqual(self.all("b"), [])
            self.assertLessEqual(
                self.browser.execute_script("return document.documentElement.scrollWidth"), 340)
            self.photograph("narrow")

    def test_text_is_cut_as_the_server_cuts_it(self):
        with Server("json.cfg", "--tokens", "lex") as server:
            self.open(server)
            self.type('[1,"a b"]')
            self.expect("summary", "1 reading")

    def test_a_category_is_one_label(self):
        with Server("questions.fcfg") as server:
            self.open(server)
            self.type("who wrote Emma")
            self.expect("summary", "1 reading")
            labels = [text.get_attribute("textContent") for text in self.all("#trees title")]
            self.assertIn("Name[KIND=book,SET=\"('Emma')\"]", labels)
            self.assertEqual(len(self.all("#trees text")), 10)
            self.photograph("features")

    def test_goals(self):
        with Server("kitchen.cfg") as server:
            self.open(server)
            self.type("fill_kettle dial ")
            self.expect("goals", "Call, Drink")


if __name__ == "__main__":
    unittest.main()
