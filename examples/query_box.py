"""A query box for the example SQL: query_box.py build/troupe configs/grammars/sql.cfg

Tab completes keywords, which the grammar knows, and tables and columns, which only this client
knows. Enter checks the query. It keeps one text in `troupe live`, and sends only what changes.
"""

import json
import os
import readline
import subprocess
import sys
from typing import Any

TABLES = {"customers": ["city", "id", "name"], "orders": ["customer", "id", "price"]}


class QueryBox:
    def __init__(self, troupe: str, grammar: str) -> None:
        self.parser = subprocess.Popen([troupe, "live", grammar, "--ignore-case"],
                                       stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.text = ""
        self.matches: list[str] = []

    def ask(self, **request: object) -> dict[str, Any]:
        assert self.parser.stdin and self.parser.stdout
        self.parser.stdin.write(json.dumps(request).encode() + b"\n")
        self.parser.stdin.flush()
        reply: dict[str, Any] = json.loads(self.parser.stdout.readline() or '{"error":"no reply"}')
        if "error" in reply:
            sys.exit(f"troupe live: {reply['error']}")
        return reply

    def show(self, text: str) -> dict[str, Any]:
        """Makes `text` the parser's. Offsets count bytes of UTF-8."""
        head = os.path.commonprefix([self.text, text])
        tail = os.path.commonprefix([self.text[len(head):][::-1], text[len(head):][::-1]])
        end = len(self.text.encode()) - len(tail.encode())
        self.text = text
        return self.ask(op="edit", start=len(head.encode()), end=end,
                        text=text[len(head):len(text) - len(tail)])

    def suggestions(self, text: str, cursor: int) -> tuple[int, list[str]]:
        """The index in `text` from which they replace it up to the cursor, and the words."""
        self.show(text)
        reply = self.ask(op="complete", at=len(text[:cursor].encode()))
        start = len(text.encode()[:reply["replace_from"]].decode())
        symbols = reply["symbols"]
        if "Column" in symbols or "Change" in symbols:
            named = [table for table in TABLES if table in text.lower()]
            names = [column for table in named or TABLES for column in TABLES[table]]
        else:
            # The grammar has no `Table` after these two words, but just a `Name`.
            after_verb = text[:start].lower().split()[-1:] in (["into"], ["update"])
            names = list(TABLES) if "Table" in symbols or after_verb else []
        # A completion such as `Name` stands for a kind of word, and is among the symbols too.
        keywords = [word for word in reply["completions"] if word not in symbols]
        typed = text[start:cursor].lower()
        return start, sorted({*keywords, *(name for name in names if name.startswith(typed))})

    def complete(self, _: str, number: int) -> str | None:
        """For readline, which replaces all from the last delimiter on."""
        if number == 0:
            text, begin = readline.get_line_buffer(), readline.get_begidx()
            start, words = self.suggestions(text, readline.get_endidx())
            self.matches = [(text[:start] + word)[begin:] + " " * (len(words) == 1)
                            for word in words]
        return self.matches[number] if number < len(self.matches) else None

    def check(self, text: str) -> None:
        errors = self.show(text)["errors"]
        for error in errors:
            width = max(len(error["word"] or ""), 1)
            print(f"{'':{error['column'] + 4}}{'^' * width} {error['message']}")
        if not errors:
            print(self.ask(op="trees", max=1)["trees"][0])


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    box = QueryBox(sys.argv[1], sys.argv[2])
    readline.set_completer(box.complete)
    readline.parse_and_bind("tab: complete")
    readline.parse_and_bind("set show-all-if-ambiguous on")
    with box.parser:
        try:
            while True:
                box.check(input("sql> "))
        except (EOFError, KeyboardInterrupt):
            print()


if __name__ == "__main__":
    main()
