"""Lark as a peer: lark_peer.py lalr|earley FILE prints a JSON array's length and the seconds."""

import sys
import time
from pathlib import Path

import lark

GRAMMAR = r"""
start: "[" (value ("," value)*)? "]"
value: start | "{" (member ("," member)*)? "}" | STRING | NUMBER | "true" | "false" | "null"
member: STRING ":" value
STRING: /"([^"\\]|\\.)*"/
NUMBER: /-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?/
%ignore /\s+/
"""

parser = lark.Lark(GRAMMAR, parser=sys.argv[1], lexer="basic")
text = Path(sys.argv[2]).read_text("utf-8")
began = time.perf_counter()
print([len(parser.parse(text).children), time.perf_counter() - began])
