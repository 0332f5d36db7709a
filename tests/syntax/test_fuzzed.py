"""Properties that hold for any text."""

import random
import re

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from methodlang.commands.check import job as check
from methodlang.diagnostics import MethodlangError
from methodlang.semantics.rulebook import MAX_HINTS
from methodlang.syntax import formatter, grammar, parser
from methodlang.syntax import nodes as n
from methodlang.syntax.printer import PLAIN
from tests.helpers import HEADER, Texts, flat
from tests.syntax.drawing import Author, drawn_from_the_grammar, mutated, scraps, source


def parsed(text):
    try:
        return parser.parse_as_written(source(text))
    except MethodlangError:
        return None


def test_most_draws_parse_and_between_them_use_every_keyword():
    found = list(filter(None, (parsed(Author(random.Random(seed)).file()) for seed in range(2000))))
    assert len(found) > 1400
    used = {token.type for _, _, tokens in found for token in tokens}
    unused = {text for name, text in grammar.spellings().items() if name not in used}
    assert not unused


@given(drawn_from_the_grammar() | mutated())
def test_formatting_keeps_the_tree_and_the_comments_and_settles_at_once(text):
    assume(read := parsed(text))
    once = formatter.formatted(source(text))
    after = parser.parse(source(once))
    assert after == read[0]
    assert [c.text for c in after.comments] == [c.text for c in read[0].comments]
    assert formatter.formatted(source(once)) == once
    assert not re.search(r"(?m)[^\S\n]$|\n\n\n", once)


@given(drawn_from_the_grammar())
def test_the_layout_does_not_depend_on_line_breaks_or_indentation(text):
    assume((read := parsed(text)) and "table" not in text)

    def laid_out(gap):
        spaced = "".join(
            gap * (token.type != "ORDINAL") + flat(grammar.spellings().get(token.type, token))
            for token in read[2]
        )
        return formatter.formatted(source(spaced))

    assert laid_out("\t") == laid_out("\n   ")


@given(drawn_from_the_grammar())
def test_the_one_line_printer_says_the_same(text):
    assume(read := parsed(text))
    for node in n.walk(read[0]):
        if isinstance(node, n.Definition):
            assert parser.parse_value(source(PLAIN.expression(node.value))) == node.value


@pytest.mark.parametrize(
    "texts",
    [st.text(), scraps().map(HEADER.__add__), drawn_from_the_grammar(), mutated()],
    ids=["random", "scraps", "grammar", "mutated"],
)
@given(data=st.data())
def test_no_text_crashes_the_parser_or_the_checker(texts, data):
    text = data.draw(texts)
    problems = check("test.asm", Texts({"test": text}))
    assert all(str(problem).strip() and problem.record()["message"] for problem in problems)
    assert parsed(text) or any(problem.severity == "error" for problem in problems)


@pytest.mark.parametrize("rule", ["daİly step a: start with 1 MW", "step a: start wıth 1 MW"])
def test_a_keyword_with_a_turkish_i_is_a_misspelling(rule):
    problems = check("test.asm", Texts({"test": f"{HEADER}service s\n{rule}\nend"}))
    assert problems[0].hint in ("Did you mean `daily`?", "Did you mean `start with`?")


@pytest.mark.parametrize("text", ["1 MW per number", "2 number per hour", "3 MW per rank"])
def test_a_rate_is_printed_with_both_its_units(text):
    assert PLAIN.expression(parser.parse_value(source(text))) == text


@pytest.mark.parametrize("rule", ["x{0} = unknown{0}\n", "remove unknown{0}\n"])
def test_only_so_many_unknown_names_are_searched_for(rule):
    rules = "".join(map(rule.format, range(200)))
    problems = check("test.asm", Texts({"test": 'amendment "A" amends "reeds"\n' + rules}))
    unknown = [problem for problem in problems if "`unknown" in problem.message]
    assert len(unknown) == 200
    assert sum(bool(problem.hint) for problem in unknown) == MAX_HINTS
