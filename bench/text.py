"""Raw text: JSON beside tree-sitter, SQL beside Lark, and the costs of precedence and of errors."""

import json
import random
import re
import sys
from pathlib import Path

from batch import count_command
from measure import BUILD, ROOT, TROUPE, Bench, Command, expect, medians, peak_megabytes, run, table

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


def tree_sitter_program() -> Path:
    folder = BUILD / "tree-sitter"
    if not (folder / "package").exists():
        folder.mkdir(exist_ok=True)
        archive = run(["npm", "pack", "--pack-destination", folder, TREE_SITTER_JSON]).output
        run(["tar", "-C", folder, "-xf", folder / archive.strip()])
    sources = folder / "package/src"
    run(["gcc", "-O2", "-c", "-o", folder / "json.o", "-I", sources, sources / "parser.c"])
    run(["g++", "-O2", "-o", folder / "peer", ROOT / "bench/tree_sitter_peer.cpp",
         folder / "json.o", "-ltree-sitter"])
    return folder / "peer"


def lark_seconds(task: str, path: Path, items: int) -> float:
    result = run([sys.executable, ROOT / "bench/lark_peer.py", task, "lalr", path])
    found, seconds = json.loads(result.output)
    expect(found, items, "Lark")
    return float(seconds)


def timed(commands: list[Command], outputs: list[str], rounds: int = 11) -> list[float]:
    expect([run(command).output for command in commands], outputs, "a parser")
    return medians(rounds, *(lambda own=command: run(own).seconds  # type: ignore[misc]
                             for command in commands))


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
        commands: list[Command] = [count_command(JSON, path, *RAW), [peer, path]]
        ours, theirs = timed(commands, ["1\n", f"{len(json.loads(text))}\n"], 7)
        size = len(text) / 1e6
        rows.append([f"{name}, {size:.0f} MB",
                     f"{size / theirs:.1f} MB/s, {peak_megabytes(commands[1]):.0f} MB",
                     f"{size / ours:.0f} MB/s, {peak_megabytes(commands[0]):.0f} MB",
                     f"**{theirs / ours:.1f}×**"])
    return table(["JSON", "tree-sitter", "`glr`", "times its rate"], rows)


def sql_rates(bench: Bench) -> str:
    example = SQL.read_text("utf-8").replace("\\\n", "")
    layers = bench.write("layers.cfg", re.sub(r"(?m)^(%left|%right|%nonassoc|Expr ).*", "", example)
                         + SQL_LAYERS)
    text = sql_text(10**6)
    path = bench.write("script.sql", text)
    ranked, layered = timed([count_command(grammar, path, *RAW) for grammar in (SQL, layers)],
                            ["1\n", "1\n"], 21)
    lark = lark_seconds("sql", path, text.count(";"))
    return table(["1 MB of SQL", "time", ""],
                 [["Lark's LALR, in layers", f"{lark * 1e3:.0f} ms", ""],
                  ["`glr`, in layers", f"{layered * 1e3:.0f} ms",
                   f"**{lark / layered:.0f}× faster than Lark**"],
                  ["`glr`, with precedence", f"{ranked * 1e3:.0f} ms",
                   f"**{ranked / layered:.2f}× the time of layers**"]])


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
                                           count_command(grammar, broken, *RAW, "--recover")],
                                          ["1\n", "1\n", "0\n"], 21)
        rows.append([name, f"{plain * 1e3:.0f} ms", f"{recovering / plain:.2f}×",
                     f"**{mended / plain:.2f}×**", str(found)])
    return table(["1 MB", "clean", "clean, `--recover`", "100 mistakes, `--recover`", "errors"], rows)
