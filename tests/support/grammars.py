"""Grammars that several suites use."""


def doubling(levels, leaves=""):
    """`N0` has no words, and trees with 2 to the power of `levels` leaves."""
    rules = "".join(f"N{i} -> N{i + 1} N{i + 1}\n" for i in range(levels))
    return f"{rules}N{levels} -> {leaves}\nE ->\nF ->\n"
