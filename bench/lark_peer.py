"""Lark as a peer: lark_peer.py TASK lalr|earley FILE prints a check of the answer, and the seconds.

    json         an array; the check is its length
    sql          the language of configs/grammars/sql.cfg; the check is the number of statements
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
    "sql": r"""
start: (statement _END)*
statement: select | insert | update | delete
select: "select" "distinct"? item ("," item)* from? where? group? order? limit?
item: "*" | expr ("as" NAME)?
from: "from" table join*
table: NAME ("as"? NAME)?
join: "left"? "join" table "on" expr
where: "where" expr
group: "group" "by" list ("having" expr)?
order: "order" "by" key ("," key)*
key: expr ("asc" | "desc")?
limit: "limit" NUMBER
insert: "insert" "into" NAME ("(" NAME ("," NAME)* ")")? "values" row ("," row)*
row: "(" list ")"
update: "update" NAME "set" change ("," change)* where?
change: NAME "=" expr
delete: "delete" "from" NAME where?
list: expr ("," expr)*
?expr: expr "or" and | and
?and: and "and" not | not
?not: "not" not -> negation | test
?test: sum ("=" | "<>" | "<" | "<=" | ">" | ">=" | "like") sum | sum
     | sum "in" "(" (list | select) ")" | sum "is" "not"? "null" -> null_test
?sum: sum ("+" | "-" | "||") product | product
?product: product ("*" | "/" | "%") factor | factor
?factor: "-" factor -> minus | "(" expr ")" | column | call | NUMBER | STRING | "null"
column: NAME ("." NAME)?
call: NAME "(" ("*" | list)? ")"
_END: ";"
NAME: /[^\W\d]\w*/
NUMBER: /[0-9]+(\.[0-9]+)?/
STRING: /'([^']|'')*'/
%ignore /--[^\n]*/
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
