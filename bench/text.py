"""Raw text: JSON beside tree-sitter, SQL beside Lark, and the costs of precedence and of errors."""

import functools
import json
import random
import re
import subprocess
import sys
from pathlib import Path

from batch import count_command
from measure import BUILD, ROOT, TROUPE, Bench, Command, expect, peak_megabytes, run, table, timed

RAW = ("--engine", "glr", "--tokens", "lex", "--whole")
JSON = ROOT / "configs/grammars/json.cfg"
SQL = ROOT / "configs/grammars/sql.cfg"
# The last release whose parser Debian's tree-sitter can load.
TREE_SITTER_JSON = "tree-sitter-json@0.20.2"

# The example's expressions, with a nonterminal for each level.
SQL_LAYERS = """
Expr -> Expr 'or' And | And
And -> And 'and' Not | Not
Not -> 'not' Not | Test
Test -> Sum ('=' | '<>' | '<' | '<=' | '>' | '>=' | 'like') Sum | Sum
Test -> Sum 'in' '(' (List | Select) ')' | Sum 'is' 'not'? 'null'
Sum -> Sum ('+' | '-' | '||') Product | Product
Product -> Product ('*' | '/' | '%') Factor | Factor
Factor -> '-' Factor | '(' Expr ')' | Column | Call | Number | String | 'null'
"""


def json_text(size: int) -> str:
    chance = random.Random(1)
    records: list[str] = []
    while size > 0:
        records.append(json.dumps({
            "id": len(records), "name": f"user \"{chance.getrandbits(40):x}\" é", "open": True,
            "place": {"x": chance.random(), "y": -chance.random() * 1e-9, "note": None},
            "tags": [chance.choice(["red", "green", "blue"]) for _ in range(chance.randrange(5))]}))
        size -= len(records[-1]) + 2
    return "[" + ",\n".join(records) + "]\n"


def sql_text(size: int) -> str:
    chance = random.Random(1)

    def value(depth: int) -> str:
        if depth == 0 or chance.random() < 0.3:
            return chance.choice(["price", "t.order_id", "12.5", "'it''s'", "-n", "max(a, b)"])
        joined = f"{value(depth - 1)} {chance.choice(['+', '-', '*', '/'])} {value(depth - 1)}"
        return f"({joined})" if chance.random() < 0.3 else joined

    def condition(depth: int) -> str:
        if depth == 0:
            return chance.choice(["", "not "]) + value(2) + chance.choice(
                [f" = {value(1)}", f" <= {value(1)}", " is not null", " in (1, 2)"])
        return f"{condition(depth - 1)} {chance.choice(['and', 'or'])} {condition(depth - 1)}"

    statements: list[str] = []
    while size > 0:
        statements.append(chance.choice([
            f"select {value(2)} as x, name from t -- a comment\nwhere {condition(2)} order by x;",
            f"update t set a = {value(2)} where {condition(1)};",
            f"insert into t (a, b) values ({value(1)}, {value(1)});"]))
        size -= len(statements[-1]) + 1
    return "\n".join(statements) + "\n"


@functools.cache
def tree_sitter_program() -> Path:
    folder = BUILD / "tree-sitter"
    if not (folder / "package").exists():
        folder.mkdir(exist_ok=True)
        archive = subprocess.check_output(
            ["npm", "pack", "--silent", "--pack-destination", folder, TREE_SITTER_JSON], text=True)
        subprocess.check_call(["tar", "-C", folder, "-xf", folder / archive.strip()])
    sources = folder / "package/src"
    subprocess.check_call(["gcc", "-O2", "-c", "-o", folder / "json.o", "-I", sources,
                           sources / "parser.c"])
    subprocess.check_call(["g++", "-O2", "-o", folder / "peer", ROOT / "bench/tree_sitter_peer.cpp",
                           folder / "json.o", "-ltree-sitter"])
    return folder / "peer"


def lark_seconds(task: str, path: Path, items: int) -> float:
    result = run([sys.executable, ROOT / "bench/lark_peer.py", task, "lalr", path])
    found, seconds = json.loads(result.output)
    expect(found, items, "Lark")
    return float(seconds)


def json_rates(bench: Bench) -> str:
    records = json_text(10**7)
    chance = random.Random(1)
    texts = {"records": records, "the same, indented": json.dumps(json.loads(records), indent=2),
             "small numbers": json.dumps([[chance.randrange(1000) for _ in range(8)]
                                          for _ in range(240_000)])}
    peer = tree_sitter_program()
    rows = []
    for name, text in texts.items():
        path = bench.write("text.json", text)
        commands: list[Command] = [[peer, path], count_command(JSON, path, *RAW),
                                   [TROUPE, "parse", JSON, path, *RAW]]
        expect([run(command).output[:20] for command in commands],
               [f"{len(json.loads(text))}\n", "1\n", "(Value (Array [ (Val"], "a parser")
        times = timed(commands, 7)
        rows.append([f"{name}, {len(text) / 1e6:.0f} MB",
                     *(f"{len(text) / 1e6 / time:.1f} MB/s, {peak_megabytes(command):.0f} MB, "
                       f"**{times[0] / time:.1f}×**" for command, time in zip(commands, times))])
    return table(["JSON", "tree-sitter", "`glr`, the count", "`glr`, the tree printed"], rows)


def sql_rates(bench: Bench) -> str:
    example = SQL.read_text("utf-8").replace("\\\n", "")
    layers = bench.write("layers.cfg", re.sub(r"(?m)^(%left|%right|%nonassoc|Expr ).*", "", example)
                         + SQL_LAYERS)
    text = sql_text(10**6)
    path = bench.write("script.sql", text)
    counting = [count_command(grammar, path, *RAW) for grammar in (layers, SQL)]
    printing: list[Command] = [[TROUPE, "parse", grammar, path, *RAW] for grammar in (layers, SQL)]
    expect([run(command).output for command in counting], ["1\n", "1\n"], "glr")
    lark = lark_seconds("sql", path, text.count(";"))
    rows = [["Lark's LALR", f"{lark * 1e3:.0f} ms", ""]]
    for name, commands in ("the count", counting), ("the tree printed", printing):
        layered, ranked = timed(commands, 21)
        rows.append([f"`glr`, {name}",
                     f"{layered * 1e3:.0f} ms, **{lark / layered:.0f}× faster than Lark**",
                     f"{ranked * 1e3:.0f} ms, **{ranked / layered:.2f}× the time of layers**"])
    return table(["1 MB of SQL", "in layers", "with precedence"], rows)


def with_mistakes(text: str, words: list[str], count: int) -> str:
    """Deletes, doubles or replaces a sign at even distances, in a way that is always an error."""
    chance = random.Random(1)
    for number in range(count, 0, -1):
        word = chance.choice(words)
        at = text.index(word, len(text) * number // (count + 1))
        text = text[:at] + chance.choice([" ", word * 2, " ? "]) + text[at + len(word):]
    return text


def errors(bench: Bench) -> str:
    rows = []
    for name, grammar, text, words in [("JSON", JSON, json_text(10**6), [": ", "{", "}", "]"]),
                                       ("SQL", SQL, sql_text(10**6), [")", " set ", ";", " = "])]:
        clean = bench.write("clean.txt", text)
        broken = bench.write("broken.txt", with_mistakes(text, words, 100))
        report = run([TROUPE, "parse", grammar, broken, *RAW, "--recover", "--format", "json"])
        found = len(json.loads(report.output)["errors"])
        plain, recovering, mended = timed([count_command(grammar, clean, *RAW),
                                           count_command(grammar, clean, *RAW, "--recover"),
                                           count_command(grammar, broken, *RAW, "--recover")], 21)
        expect(run(count_command(grammar, clean, *RAW, "--recover")).output, "1\n", "glr")
        rows.append([name, f"{plain * 1e3:.0f} ms", f"{recovering / plain:.2f}×",
                     f"**{mended / plain:.2f}×**", str(found)])
    return table(["1 MB", "clean", "clean, `--recover`", "100 mistakes, `--recover`", "errors"],
                 rows)
