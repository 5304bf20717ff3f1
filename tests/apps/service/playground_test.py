"""The playground in headless Chromium. The two suites beside it run these cases in other ways."""

import os
import signal
import tempfile
import unittest
from pathlib import Path

from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

import browser
from server import GRAMMARS, Server, fixed_address

DATA = Path(os.environ.get("TROUPE_DATA", "/nonexistent"))
TELESCOPE = "I saw a girl with a telescope"
NOUNS = ["girl", "man", "park", "telescope"]


class Playground(unittest.TestCase):
    start_browser = staticmethod(browser.chromium)
    server_options = []

    @classmethod
    def setUpClass(cls):
        cls.browser = cls.start_browser()
        cls.addClassCleanup(cls.browser.quit)

    def setUp(self):
        self.browser.set_window_size(1280, 1100)
        self.page = browser.Page(self.browser)
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def tearDown(self):
        self.assertEqual(self.page.run("return window.failures || []"), [])
        self.browser.get("about:blank")

    def url_of(self, server):
        return f"http://{server.address}/"

    def serve(self, grammar, *options, **details):
        return self.enterContext(Server(grammar, *self.server_options, *options, **details))

    def open(self, grammar, *options, fragment="", **details):
        self.server = self.serve(grammar, *options, **details)
        self.url = self.url_of(self.server)
        self.page.open(self.url + fragment)
        return self.page

    def assert_state(self, status, wrong=()):
        self.assertEqual((self.page.text("#status"), self.page.texts("#marks .wrong")),
                         (status, list(wrong)))

    def offered(self):
        return self.page.texts("#next button:not(.link), #next .expression")

    def test_typing_stepping_and_backspacing(self):
        page = self.open("english.cfg")
        page.keys(TELESCOPE[:-1])
        self.assert_state("incomplete")
        self.assertEqual(page.text("#reading"), "Pieces so far")
        page.keys("e")
        self.assertEqual(page.text("#reading"), "Reading 1 of 2")
        self.assertTrue(page.texts(".agent.message"))
        self.assertEqual(page.texts("#difference li"),
                         ["not in reading 2 NP “a girl with a telescope”",
                          "only in reading 2 VP “saw a girl”"])
        self.assertEqual("".join(page.texts("#marks .differs")), TELESCOPE[2:])
        self.assertEqual(page.texts("#trees .differs text"), ["NP"])
        page.point_at("PP")
        self.assertEqual(page.texts("#marks .pointed"), ["with a telescope"])
        self.assertEqual(page.text("div:has(> .marked-rule) > pre"), "PP -> ^P NP")
        page.photograph("playground")
        page.keys(Keys.ARROW_DOWN)
        self.assertIn("not in reading 1 VP “saw a girl”", page.text("#difference"))
        page.keys(Keys.BACKSPACE)
        self.assertEqual(self.offered(), ["telescope"])
        self.assertTrue(page.texts(".agent.anti") and page.texts("path.anti"))
        page.keys(Keys.TAB)
        self.assertEqual((page.sentence, page.text("#summary")), (TELESCOPE + " ", "2 readings"))

    def test_a_wrong_word_is_marked_with_its_cause_and_replacements(self):
        page = self.open("english.cfg")
        page.keys("I saw a gril")
        self.assert_state("dead", ["gril"])
        self.assertRegex(page.text("#errors"), 'no rule has the word "gril".*did you mean "girl"')
        self.assertEqual(page.texts("#errors .replace button"), NOUNS)
        page.photograph("error")
        page.click(page.named("#errors button", "girl"))
        self.assertEqual((page.sentence, page.text("#status")), ("I saw a girl ", "complete"))
        page.keys("with a a telescope")
        self.assert_state("dead", ["a"])
        self.assertEqual(page.run("return document.querySelector('#marks .wrong')"
                                  ".previousSibling.textContent"), "I saw a girl with a ")
        self.assertEqual(page.texts("#errors .replace button"), NOUNS)
        page.keys(" ")
        self.assertEqual(self.offered(), ["in", "with"])

    def test_raw_text_is_blamed_and_completed_as_the_server_cuts_it(self):
        page = self.open("json.cfg", "--tokens", "lex")
        for text, wrong in [("1 2", "2"), ('"name": "Bob"', ":"), ('["é😀日本", 1 2]', "2")]:
            page.paste(text)
            self.assert_state("dead", [wrong])
        for text, offered in [('{"a', ["String"]), ("[1.", ["Number"]), ("{", ["String", "}"]),
                              ("[tr", ["true"])]:
            page.retype(text)
            self.assert_state("incomplete")
            self.assertEqual(self.offered(), offered)
            self.assertNotIn("~'", page.text("#text-section"))
        page.retype("[, 2]")
        page.keys(Keys.HOME, Keys.RIGHT, "1.")
        self.assert_state("incomplete")
        page.keys("5")
        self.assert_state("complete")

    def test_half_words_and_letter_case(self):
        page = self.open("home.cfg", "--ignore-case")
        page.keys("Is the front door Open now")
        self.assert_state("dead", ["now"])
        page.retype("set the thermostat to six")
        self.assert_state("incomplete")
        self.assertEqual(self.offered(), ["six", "sixteen", "sixty", "degrees"])
        page.retype("turn on the  lights")
        page.keys(Keys.LEFT * 7, "kit")
        self.assert_state("incomplete")
        self.assertEqual((self.offered(), page.texts("#marks .unfinished")), (["kitchen"], ["kit"]))
        page.keys(Keys.TAB)
        self.assertEqual(page.sentence, "turn on the kitchen lights")

    def test_words_are_put_in_without_breaking_their_neighbours(self):
        page = self.open("json.cfg", "--tokens", "lex")
        page.keys("[trie, 2 3]", Keys.HOME, Keys.RIGHT * 3)
        page.click(page.named("#next button", "true"))
        page.click(page.named("#errors .insert button", ","))
        self.assertEqual(page.sentence, "[true, 2 ,3]")
        page.keys(Keys.HOME, Keys.RIGHT * 3, Keys.TAB)
        self.assertEqual(page.sentence, "[true, 2 ,3]")
        page.paste("[\n" + "1,\n" * 100 + ",2]")
        page.click(page.named("#errors button", "line 102, column 1"))
        self.assertGreater(page.one("#text").get_property("scrollTop"), 1000)
        page.click(page.named("#errors button", "delete"))
        self.assert_state("complete")

    def test_a_tagged_word_is_unfinished_until_it_has_its_tag(self):
        page = self.open("english.cfg", "--tagged")
        page.keys("my")
        self.assert_state("incomplete")
        page.click(page.named("#next button", "/Det"))
        page.keys("dog/", Keys.TAB)
        page.keys("barks/V")
        self.assertEqual(page.sentence, "my/Det dog/N barks/V")
        self.assert_state("complete")

    def test_looking_at_an_example_loses_no_work(self):
        page = self.open("english.cfg", "--engine", "glr")
        page.type_grammar("NP -> 'you'")
        page.keys("you ran")
        self.assertEqual(page.one("#engine").get_property("value"), "glr")
        page.choose("#examples", "home")
        self.assertEqual(page.text("#option-names"), "Options: ignore case")
        page.type_grammar("# mine")
        page.choose("#examples", "draft 1")
        page.settle()
        self.assertEqual((page.sentence, page.text("#status")), ("you ran", "complete"))
        self.assertGreater(page.run(f"return {browser.EDITOR}.historySize().undo"), 0)
        page.choose("#examples", "json")
        page.address_with("example=json")
        self.browser.refresh()
        page.settle()
        self.browser.back()
        page.wait(lambda: "NP -> 'you'" in page.grammar, "Back has not brought the draft")
        self.assertEqual(page.sentence, "you ran")

    def test_a_double_click_gives_one_word(self):
        page = self.open("home.cfg")
        ActionChains(self.browser, 0).double_click(page.named("#next button", "turn")).perform()
        page.settle()
        self.assertEqual(page.sentence, "turn ")

    def test_a_long_list_of_words_can_be_searched(self):
        grammar = self.folder / "many.cfg"
        grammar.write_text("S -> " + " | ".join(f"'w{i:03}'" for i in range(300)))
        page = self.open(grammar)
        self.assertEqual(len(self.offered()), 40)
        page.click(page.named("#next button", "260 more"))
        self.assertEqual(len(self.offered()), 300)
        page.one("#search").send_keys("299")
        self.assertEqual(self.offered(), ["w299"])
        page.one("#search").send_keys(Keys.ENTER)
        page.expect("#summary", "1 reading")

    def test_the_grammar_is_checked_while_it_is_edited(self):
        page = self.open("english.cfg")
        self.assertEqual(page.grammar, (GRAMMARS / "english.cfg").read_text())
        page.keys("I saw a dog")
        page.type_grammar("N -> 'dog", state="stale")
        self.assertIn("at line 14: 'dog has no closing quote", page.text("#notice"))
        self.assertIn("no closing quote", page.text(".finding.error"))
        page.photograph("grammar-error")
        page.type_grammar("' | Adj N")
        self.assert_state("complete")
        self.assertRegex(page.text(".CodeMirror-code > div:has(.finding.warning)"),
                         r"(?s)14.*N -> 'dog' \| Adj N.*Adj is undefined")

    def test_other_notations_and_files(self):
        page = self.open(None)
        page.paste("a b")
        for grammar in ['start: "a" "b"\n%ignore " "', "%%\ns : 'a' 'b' ;", 's = "a" " " "b"',
                        "#JSGF V1.0;\ngrammar g;\npublic <s> = a b;", "S[F=1] -> 'a' 'b'",
                        "S(x y) -> A(x, y)\nA('a', 'b') ->"]:
            page.paste_grammar(grammar)
            self.assertEqual(page.text("#summary"), "1 reading", grammar)
        latin = self.folder / "latin.cfg"
        latin.write_bytes("S -> 'café'\r\n".encode("latin-1"))
        page.open_files(latin)
        page.expect("#files", "latin.cfg")
        page.paste("c")
        page.expect("#next", "café")

    def test_a_grammar_opens_with_its_other_files(self):
        page = self.open(None)
        files = {"names.lark": 'NAME: "Ann" | "Bob"\n',
                 "hello.lark": 'start: "hi" NAME\n%import .names.NAME\n%ignore " "\n'}
        for name, text in files.items():
            (self.folder / name).write_text(text)
        page.open_files(*(self.folder / name for name in files))
        page.expect("#files", "hello.lark")
        page.paste("hi Bob")
        self.assertEqual((page.grammar, page.text("#summary")), (files["hello.lark"], "1 reading"))
        page.open_files(GRAMMARS / "ferry.lex", GRAMMARS / "ferry.rules")
        page.expect("#files", "ferry.lex")
        page.paste("the")
        self.assert_state("incomplete")
        page.open_files(GRAMMARS / "english.deny", GRAMMARS / "english.cfg")
        page.expect("#files", "english.cfg")
        page.paste(TELESCOPE)
        self.assertEqual(page.text("#summary"), "1 reading")

    def test_a_large_grammar_has_no_goals_and_a_huge_one_is_not_shown(self):
        grammar = self.folder / "plans.cfg"
        for rules, has_goals in [(2000, True), (2001, False)]:
            others = " | ".join(f"'w{i}'" for i in range(rules - 4))
            grammar.write_text(f"S -> A | B\nA -> 'a' || 'b'\nB -> 'a' 'c' | {others}\n")
            page = self.open(grammar)
            page.keys("a ")
            self.assertEqual(page.one("#goal-section").is_displayed(), has_goals)
        grammar.write_text("S -> 'a'\n" + f"# {'x' * 1000}\n" * 5000)
        page = self.open(grammar, "--max-memory", "64")
        self.assertIn("too large to show", page.text("#locked"))
        page.keys("a")
        self.assert_state("complete")

    def test_only_the_first_million_readings_are_reached_by_weight(self):
        page = self.open(None)
        page.paste_grammar("S -> S S [0.4] | 'a' [0.6]")
        page.paste("a " * 20)
        page.jump_to("1000001")
        page.expect("#tree-error", "1000000")
        page.photograph("million")
        page.click(page.one("#likeliest"))
        page.jump_to("1000001")
        page.expect("#reading", "Reading 1000001 of 1767263190")

    def test_every_example_parses_its_sentence_and_is_legible(self):
        page = self.open(None)
        self.assertEqual(page.sentence, TELESCOPE)
        keys = page.run("return [...document.getElementById('examples')].map(each => each.value)")
        self.assertGreater(len(keys), 8)
        for key in keys:
            page.choose("#examples", key)
            page.settle()
            self.assertEqual((page.text("#status"), page.collisions()), ("complete", []), key)
            self.assertEqual(page.texts(".finding"), [], key)
            page.photograph("example-" + key)

    def test_labels_keep_their_text_and_the_tree_zooms(self):
        page = self.open("json.cfg", "--tokens", "lex")
        page.paste('{"Ann Lee": ["東京都に住んでいます", "<b>x</b>"], "a": [1, 2]}')
        self.assertEqual(page.collisions(), [])
        self.assertLess({'"Ann Lee"', '"<b>x</b>"'}, set(page.texts("#trees text")))
        page.point_at('"<b>x</b>"')
        self.assertEqual(page.texts("#marks .pointed"), ['"<b>x</b>"'])
        self.assertEqual(page.texts("b b, #marks b, #trees b"), [])
        page.photograph("japanese")
        width = page.one("#trees svg").rect["width"]
        page.click(page.one("#zoom-in"))
        self.assertAlmostEqual(page.one("#trees svg").rect["width"] / width, 1.25, 1)
        page.click(page.one("#zoom-fit"))
        self.assertLessEqual(page.one("#trees svg").rect["width"], page.one("#trees").rect["width"])

    def test_weights_features_goals_and_refusals(self):
        page = self.open(None, fragment="#example=kitchen&text=fill_kettle%20dial%20bo")
        self.assertIn("Call 100%, under way", page.text("#goals"))
        self.assertIn("(Call 1=dial", page.text("#plan"))
        page.photograph("goals")
        page.open(self.url + "#example=kitchen")
        self.assertIn("Weight 0.7 ", page.text("#weight"))
        page.point_at("Call")
        self.assertEqual(page.texts("#marks .pointed"), ["dial", "talk", "hang_up"])
        page.open(self.url + "#example=ferry")
        page.point_at("DT")
        self.assertIn("ferry.lex, line 1", page.text("#node"))
        page.open(self.url + "#example=questions")
        self.assertIn("SELECT name", page.text("#root"))
        self.assertIn("KIND=book", page.texts("#trees text"))
        page.paste("which books wrote Emma")
        self.assert_state("rejected", ["wrote Emma"])
        self.assertIn("KIND=author where KIND=book is needed", page.text("#errors"))
        page.open(self.url + "#example=restrictions")
        self.assert_state("complete")
        self.assertIn("“a girl with a telescope” is refused as NP -> NP PP", page.text("#errors"))
        page.paste("the park saw I")
        self.assert_state("rejected", ["the park saw I"])
        page.click(page.named("#errors button", "restrictions, line 4"))
        self.assertIn("deny S -> NP VP : telescope|park *",
                      page.text("div:has(> .marked-rule) > pre"))
        page.photograph("refusal")

    def test_any_reading_can_be_reached(self):
        page = self.open(None)
        page.paste_grammar("S -> S S | 'a'")
        page.paste("a " * 50)
        count = "509552245179617138054608572"  # the 49th Catalan number
        page.keys(Keys.ARROW_UP)
        self.assertEqual(page.text("#reading"), f"Reading {count} of {count}")
        page.jump_to("9" * 20)
        page.expect("#reading", f"Reading {'9' * 20} of")
        self.assertEqual(page.texts("#trees .word text"), ["a"] * 50)
        page.paste_grammar("S -> S | 'a'")
        page.paste("a")
        page.keys(Keys.ARROW_DOWN * 2)
        self.assertEqual(page.text("#reading"), "Reading 3 of endlessly many")

    def test_the_address_holds_the_screen(self):
        page = self.open("english.cfg")
        page.type_grammar("N -> '100%&é'")
        page.paste("I saw a 100%&é with a telescope")
        page.choose("#engine", "glr")
        page.settle()
        page.keys(Keys.ARROW_DOWN)

        def screen():
            return (page.grammar, page.sentence, page.one("#engine").get_property("value"),
                    page.text("#reading"), page.texts("#trees text"))
        before = screen()
        self.assertEqual(before[2:4], ("glr", "Reading 2 of 2"))
        address = page.address_with("reading=2")
        self.browser.refresh()
        page.settle()
        self.assertEqual(screen(), before)
        page.open(self.url_of(self.serve(None)) + address[address.index("#"):])
        self.assertEqual(screen(), before)
        page.open(address[:-20])
        self.assertIn("damaged", page.text("#news"))

    def test_a_copied_link_holds_the_servers_grammar_but_no_token(self):
        page = self.open("kitchen.cfg", fragment="#token=a+b&c", env={"TROUPE_TOKEN": "a+b&c"})
        page.keys("slice")
        page.click(page.one("#share"))
        page.wait(page.one("#link").is_displayed, "no link")
        link = page.one("#link").get_property("value")
        self.assertNotIn("token", link + self.browser.current_url)
        other = self.url_of(self.serve(None, env={"TROUPE_TOKEN": "t"}))
        page.open(other + link[link.index("#"):], "stale")
        page.one("#token").send_keys("t", Keys.ENTER)
        page.settle()
        self.assertIn("Morning -> Drink", page.grammar)
        self.assertEqual(self.offered(), ["fill_kettle", "grind", "toast"])

    def test_a_server_that_takes_no_grammars_shows_its_own(self):
        page = self.open("english.cfg", "--client-grammars", "never")
        self.assertIn("--client-grammars", page.text("#locked"))
        self.assertTrue(page.run(f"return {browser.EDITOR}.isReadOnly()"))
        page = self.open(None, "--client-grammars", "never", fragment="#example=sql")
        self.assert_state("complete")

    def test_it_recovers_from_a_pause_a_stop_and_another_grammar(self):
        grammar, address = self.folder / "g.cfg", fixed_address()
        grammar.write_text("S -> 'a' 'b'")
        page = self.open(grammar, listen=address)
        page.keys("a")
        self.server.process.send_signal(signal.SIGSTOP)
        try:
            page.keys(" b", state="stale")
            self.assertIn("does not answer", page.text("#notice"))
        finally:
            self.server.process.send_signal(signal.SIGCONT)
        page.settle()
        self.assert_state("complete")

        self.server.process.terminate()
        self.server.process.wait()
        page.settle("stale")
        page.keys(" c", state="stale")
        self.assertIn("Trying again", page.text("#notice"))
        page.photograph("stopped")
        grammar.write_text("S -> 'a' 'b' 'c'")
        self.serve(grammar, listen=address)
        page.settle()
        self.assertEqual((page.sentence, page.text("#status")), ("a b c", "complete"))
        self.assertIn("'c'", page.grammar)
        self.assertIn("another grammar", page.text("#news"))

    def test_edits_of_the_grammar_outlast_a_crash(self):
        address = fixed_address()
        page = self.open("english.cfg", listen=address)
        page.type_grammar("NP -> 'you'")
        self.server.expected_status = -signal.SIGKILL
        self.server.process.kill()
        self.server.process.wait()
        page.keys("you ran", state="stale")
        self.serve("kitchen.cfg", listen=address)
        page.settle()
        self.assert_state("complete")

    def test_engines_can_be_switched_quickly(self):
        page = self.open("json.cfg", "--tokens", "lex")
        page.keys('{"a": [1, 2]}')
        page.run("""const menu = document.getElementById('engine');
                    for (let i = 0; i < 30; ++i) setTimeout(() => {
                      menu.value = ['glr', 'lstar', 'network', 'intersect'][i % 4];
                      menu.dispatchEvent(new Event('change'));
                      window.switched = i;
                    }, i * i / 4);""")
        page.wait(lambda: page.run("return window.switched") == 29, "not switched")
        page.keys(Keys.BACKSPACE)
        self.assert_state("incomplete")
        self.assertEqual(page.one("#engine").get_property("value"), "lstar")
        self.assertIn("action", page.text("#messages"))

    def test_a_sentence_past_a_limit_is_refused_and_the_page_goes_on(self):
        page = self.open("english.cfg", "--max-words", "3")
        page.keys("I saw a girl", state="stale")
        self.assertIn("--max-words", page.text("#notice"))
        page.keys(Keys.BACKSPACE * 7)
        self.assert_state("complete")

    def test_a_phone_needs_no_sideways_scrolling(self):
        page = self.open(None, fragment="#example=sql")
        if self.browser.name == "firefox":
            self.browser.set_window_size(450, 800)  # its narrowest
        else:
            self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
                "width": 340, "height": 1500, "deviceScaleFactor": 1, "mobile": True})
            self.addCleanup(self.browser.execute_cdp_cmd,
                            "Emulation.clearDeviceMetricsOverride", {})
        page.run("for (const each of document.querySelectorAll('details')) each.open = true")
        page.keys(" select " + "x" * 60 + " from from")
        self.assertLessEqual(page.run("return document.documentElement.scrollWidth"),
                             page.run("return document.documentElement.clientWidth"))
        page.photograph("phone")

    @unittest.skipUnless(DATA.exists(), "TROUPE_DATA is not set")
    def test_atis(self):
        page = self.open(DATA / "large/atis.cfg")
        page.one("#search").send_keys("what")
        page.click(page.named("#next button", "what"))
        page.keys("is the cheapest one way flight from columbus to indianapolis .")
        self.assertEqual((page.text("#summary"), page.collisions()), ("50 readings", []))
        page.photograph("atis")


if __name__ == "__main__":
    unittest.main()
