"""Headless browsers that reach only loopback, and the playground as a user works it."""

import os
import shutil

from selenium import webdriver
from selenium.common.exceptions import TimeoutException
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

from server import TOOLS

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
GECKODRIVER = shutil.which("geckodriver", path=f"{os.environ['PATH']}:{TOOLS}/geckodriver/bin")

EDITOR = "document.querySelector('.CodeMirror').CodeMirror"
# What is wrong with the pictures: labels that overlap, and lines that run through a label.
COLLISIONS = """
const faults = [];
for (const picture of document.querySelectorAll('#trees svg')) {
  const labels = [...picture.querySelectorAll('text')]
    .map(text => [text.textContent, text.getBBox()]);
  const inside = ({x, y}, box) =>
    x > box.x && x < box.x + box.width && y > box.y + 3 && y < box.y + box.height - 3;
  labels.forEach(([name, a], i) => {
    for (const [other, b] of labels.slice(0, i)) {
      if (a.x < b.x + b.width && b.x < a.x + a.width && Math.abs(a.y - b.y) < 12)
        faults.push(`${name} on ${other}`);
    }
  });
  for (const path of picture.querySelectorAll('path')) {
    for (let at = 0, end = path.getTotalLength(); at < end; at += 3) {
      const point = path.getPointAtLength(at);
      const hit = labels.find(([, box]) => inside(point, box));
      if (hit) faults.push(`a line through ${hit[0]}`);
    }
  }
}
return [...new Set(faults)];
"""


def chromium():
    options = webdriver.ChromeOptions()
    options.accept_insecure_certs = True
    for flag in ["--headless=new", "--disable-dev-shm-usage", "--disable-background-networking",
                 "--no-proxy-server", "--force-prefers-reduced-motion", "--host-resolver-rules="
                 "MAP parser.example 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]:
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    service = webdriver.chrome.service.Service(shutil.which("chromedriver"))
    return webdriver.Chrome(service=service, options=options)


def firefox():
    options = webdriver.FirefoxOptions()
    options.binary_location = FIREFOX
    options.add_argument("-headless")
    options.set_preference("network.dns.disabled", True)
    options.set_preference("network.proxy.type", 0)
    service = webdriver.firefox.service.Service(GECKODRIVER, log_path=os.devnull)
    return webdriver.Firefox(service=service, options=options)


class Page:
    def __init__(self, browser):
        self.browser = browser

    def open(self, url, state="current"):
        self.browser.get("about:blank")
        self.browser.get(url)
        self.run("window.failures = [];"
                 "addEventListener('error', event => failures.push(event.message));"
                 "addEventListener('unhandledrejection', it => failures.push('' + it.reason));"
                 "console.error = error => failures.push('' + error);")
        self.settle(state)

    def run(self, script, *arguments):
        return self.browser.execute_script(script, *arguments)

    def wait(self, condition, what):
        try:
            WebDriverWait(self.browser, 60, 0.02).until(lambda _: condition())
        except TimeoutException:
            raise AssertionError(f"{what}; the page has: {self.text('#text-section')!r}") from None

    def settle(self, state="current"):
        self.wait(lambda: self.run("return document.body.dataset.state") == state, f"not {state}")

    def one(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        return self.run("return [...document.querySelectorAll(arguments[0])]"
                        ".map(each => each.innerText ?? each.textContent)", selector)

    def text(self, selector):
        return " ".join(self.texts(selector))

    def expect(self, selector, text):
        self.wait(lambda: text in self.text(selector), f"{selector} lacks {text}")

    def named(self, selector, text):
        index = self.texts(selector).index(text)
        return self.browser.find_elements("css selector", selector)[index]

    @property
    def sentence(self):
        return self.one("#sentence").get_property("value")

    def keys(self, *keys, state="current"):
        """Types at the text's cursor, and waits for the results."""
        self.run("document.getElementById('sentence').focus()")
        ActionChains(self.browser).send_keys(*keys).perform()
        self.settle(state)

    def retype(self, text):
        self.run("document.getElementById('sentence').select()")
        self.keys(Keys.BACKSPACE, text)

    def paste(self, text):
        self.run("const area = document.getElementById('sentence'); area.focus(); area.select();"
                 "document.execCommand('insertText', false, arguments[0]);", text)
        self.settle()

    def click(self, element):
        element.click()
        self.settle()

    def choose(self, selector, value):
        Select(self.one(selector)).select_by_value(value)

    def jump_to(self, reading):
        self.run("const field = document.getElementById('jump'); field.focus(); field.select();")
        ActionChains(self.browser).send_keys(reading, Keys.ENTER).perform()

    def open_files(self, *paths):
        self.run("document.getElementById('chosen-files').hidden = false")
        self.one("#chosen-files").send_keys("\n".join(map(str, paths)))

    def point_at(self, label):
        target = self.named("#trees text", label)
        self.run("arguments[0].scrollIntoView({block: 'nearest', inline: 'center'})", target)
        ActionChains(self.browser, 0).move_to_element(target).perform()

    @property
    def grammar(self):
        return self.run(f"return {EDITOR}.getValue()")

    def paste_grammar(self, text, state="current"):
        self.run(f"{EDITOR}.setValue(arguments[0])", text)
        self.settle(state)

    def type_grammar(self, *keys, state="current"):
        """At the end of the file."""
        self.run(f"const editor = {EDITOR};"
                 "editor.focus(); editor.execCommand('goDocEnd');")
        before = self.grammar
        ActionChains(self.browser).send_keys(*keys).perform()
        self.wait(lambda: self.grammar != before, "the keys have not arrived")
        self.settle(state)

    def address_with(self, part):
        self.wait(lambda: part in self.browser.current_url, f"the address lacks {part}")
        return self.browser.current_url

    def collisions(self):
        return self.run(COLLISIONS)

    def photograph(self, name):
        """It leaves a picture in the folder SCREENSHOTS, if that is set."""
        if "SCREENSHOTS" in os.environ:
            self.browser.save_screenshot(f"{os.environ['SCREENSHOTS']}/{name}.png")
