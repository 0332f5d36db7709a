"""Hypothesis strategies that write files by walking the rules of grammar/methodlang.lark."""

import collections
import functools
import itertools

from hypothesis import strategies as st

from methodlang import shipped
from methodlang.diagnostics import Source
from methodlang.syntax import grammar, parser, texts

NAMES = ["a", "b", "load", "night", "Größe", "a_name_that_is_long_enough_to_fill_much_of_a_line"]
# Among these are words that would look like a rule at the start of a line.
PROSE = ["word", "#1", '""so""', "“so”", "end", "cite", "x = 1", "step a:", "lengthy" * 6]
TERMINALS = {
    "NAME": NAMES,
    "COUNTED": NAMES,
    "DEFINED": NAMES,
    "NUMBER": ["1", "1", "1", "01", "1.0", "5", "12"],
    "ORDINAL": ["th", "ST"],
    "UNIT": ["MW", "gw", "%", "percent", "°F", "gw·s", "Minutes", "yes/no", "number"],
    "HOURS_UNIT": ["hours"],
    "HOURS": ["HE7", "he23–02", "HE 1 .. HE06"],
    "MONTHS": ["Jan", "SEPTEMBER", "dec."],
    "DATE": ["2024-1-1", "2024–06–10"],
    "DAYS": ["2021-2-14 .. 2021–02–20", "JULY 4th", "dec. 24-26", "mon–Fri", "last mon in may"],
    "CLOCK": ["6:00", "16:30"],
    "SIGN": ["+", "-", "−"],
    "TIMES": ["*", "/", "×"],
    "COMPARE": ["<", "≥", "==", "!="],
}
GAPS = [" "] * 24 + ["\n", "\t", "\n\n\n   ", "\xa0", " # beside\n", '\n\n# "above"\n', "\n#\n\n"]
CELLS = ["0", "1430", "−2.50", "(1,200)", ".5", "+7"]


@functools.cache
def productions():
    """For each rule, its ways to expand, and the least depth at which each of them ends."""
    ways = collections.defaultdict(list)
    for rule in grammar.parser().rules:
        if "broken" not in (symbols := [symbol.name for symbol in rule.expansion]):
            ways[rule.origin.name].append(symbols)
    depths = dict.fromkeys(ways, 99)

    def depth(symbols):
        return 1 + max((depths.get(symbol, 0) for symbol in symbols), default=0)

    for _ in range(30):
        depths |= {name: min(map(depth, ways[name])) for name in ways}
    return {name: [(symbols, depth(symbols)) for symbols in ways[name]] for name in ways}


class Author:
    def __init__(self, random):
        self.random, self.pick = random, random.choice
        # How many more constructs the rule in hand may have.
        self.fuel = 0

    def file(self):
        text = self.join(self.expand("start", 2))
        for _ in range(self.random.randint(1, 3)):
            symbol = self.pick(["_top", "_setting", "_definition", "definition", "service", "step"])
            self.fuel = self.pick([10, 25, 50])
            words = self.expand(symbol, 40)
            text += self.join(["service", "s", *words, "end"] if symbol == "step" else words)
        return text

    def expand(self, symbol, room):
        if symbol == "table":
            return self.table()
        if symbol == "note":
            # A `title` is a mistake in many places, and so is a second one.
            kind = self.pick(["CITE", "ASSUMED"] * 8 + ["TITLE"])
            has_others = kind == "ASSUMED" and self.random.random() < 0.3
            others = self.expand("could_be", 4) if has_others else []
            return [*self.terminal(kind), *self.terminal("STRING"), *others]
        if symbol == "period":
            return self.pick([["hour"], ["5", "Minutes"], ["MONTH"], ["1", "day"]])
        if symbol not in productions():
            return self.terminal(symbol)
        ways = productions()[symbol]
        least = min(depth for _, depth in ways)
        # Each level of precedence is a rule, so an even choice would nest without end.
        is_plain = self.fuel <= 0 or (least > 1 and len(ways) < 4 and self.random.random() < 0.6)
        most = least if is_plain else max(least, room)
        symbols = self.pick([symbols for symbols, depth in ways if depth <= most])
        self.fuel -= len(symbols) > 1
        words = [word for each in symbols for word in self.expand(each, room - 1)]
        if symbols[:2] in (["NUMBER", "ORDINAL"], ["MONTHS", "NUMBER"]) and "ORDINAL" in symbols:
            at = symbols.index("ORDINAL")
            words[at - 1 : at + 1] = [words[at - 1] + words[at]]
        return words

    def terminal(self, name):
        if name == "STRING":
            prose = [self.pick(PROSE) for _ in range(self.pick([0, 1, 3, 20]))]
            return [self.pick(['" {} "', "“ {} ”"]).format(" ".join(prose))]
        if name in TERMINALS:
            return [self.pick(TERMINALS[name])]
        return self.pick([str.lower, str.lower, str.upper])(grammar.spellings()[name]).split()

    def table(self):
        """The grammar leaves the shape of a table to the builder, so this supplies one."""
        width = self.random.randint(0, 3)
        labels = [*TERMINALS["HOURS"], *TERMINALS["MONTHS"], *NAMES, "7", "07:00"]
        corner = self.pick(["", "Hour Ending\t", "Month\n"])
        lines = [corner + "\t".join(self.pick(labels) for _ in range(width))] if width else []
        for _ in range(self.random.randint(1, 3)):
            cells = [self.pick(CELLS) for _ in range(width or 1)]
            lines.append("\t".join([self.pick(labels if width else CELLS), *cells]))
        rows = "".join(line + self.pick(["\n", "\n\n", " # row\n", "\n# next\n"]) for line in lines)
        heading = ["table", self.pick(NAMES), ":", "MW", *([] if width else ["by", "GW"])]
        heading += self.pick([[], self.expand("printed_from", 3)])
        return [*heading, *self.expand("notes", 3), rows, "end"]

    def join(self, words):
        return "".join(word + self.pick(GAPS) for word in words)


def drawn_from_the_grammar():
    return st.randoms(use_true_random=True).map(lambda random: Author(random).file())


@functools.cache
def shipped_tokens(name):
    source = texts.read(shipped.methodologies()[name])
    return source.text, parser.parse_as_written(source)[2]


@st.composite
def mutated(draw, names=("european-frr", "reeds")):
    """A shipped file with a few tokens dropped, doubled or swapped for others."""
    text, tokens = shipped_tokens(draw(st.sampled_from(names)))
    random = draw(st.randoms(use_true_random=True))
    words = [token for token in tokens if token.type != "CELL"]
    for token in sorted(random.sample(words, random.randint(1, 3)), key=lambda t: -t.start_pos):
        alike = [other for other in words if other.type == token.type]
        others = ["", f"{token} {token}", random.choice(words), draw(scraps())]
        new = random.choice(alike if random.random() < 0.6 else others)
        text = text[: token.start_pos] + new + text[token.end_pos :]
    return text


def scraps():
    known = [*grammar.spellings().values(), *itertools.chain(*TERMINALS.values()), '"', "#", "\n"]
    return st.lists(st.sampled_from(known) | st.text(max_size=3), max_size=8).map(" ".join)


def source(text):
    return Source("test.asm", text)
