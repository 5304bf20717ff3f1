"""Lark as a peer: lark_peer.py TASK lalr|earley FILE prints a check of the answer, and the seconds.

    json         an array; the check is its length
    expressions  of n, +, * and brackets; the check is the number of n
    sums         of a and +, into a forest; the check is the number of ways to split the whole
"""

import sys
import time
from pathlib import Path

import lark

GRAMMARS = {
    "json": r"""
start: "[" (value ("," value)*)? "]"
value: start | "{" (member ("," member)*)? "}" | STRING | NUMBER | "true" | "false" | "null"
member: STRING ":" value
STRING: /"([^"\\]|\\.)*"/
NUMBER: /-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?/
""",
    "expressions": """
start: start "+" term | term
term: term "*" factor | factor
factor: "(" start ")" | "n" -> number
""",
    "sums": 'start: start "+" start | "a"'}

task, algorithm, path = sys.argv[1:]
parser = lark.Lark(GRAMMARS[task] + "\n%ignore /\\s+/", parser=algorithm, lexer="basic",
                   ambiguity="forest" if task == "sums" else "auto")
text = Path(path).read_text("utf-8")
began = time.perf_counter()
result = parser.parse(text)
seconds = time.perf_counter() - began
print([len(list(result.find_data("number"))) if task == "expressions" else len(result.children),
       seconds])
