"""A construct that is only partly added fails here, or else fails type checking."""

import typing

import pytest

from methodlang.diagnostics import Source
from methodlang.syntax import grammar
from methodlang.syntax import nodes as n
from methodlang.syntax.builder import Builder

# Nodes that are only ever part of another, and so are printed by its case.
PARTS = {
    n.Alternative,
    n.Guard,
    n.Case,
    n.Note,
    n.Row,
    n.Anchor,
    n.Bins,
    n.Given,
    n.Comment,
    n.File,
}


def subclasses(base):
    return {each for each in vars(n).values() if isinstance(each, type) and issubclass(each, base)}


def test_each_kind_of_rule_is_in_the_union_that_matches_are_checked_against():
    assert subclasses(n.Rule) - {n.Rule} == set(typing.get_args(n.AnyRule))


def test_each_kind_of_node_is_in_a_union():
    unions = n.Expression | n.Scope | n.Window | n.Item | n.AnyRule
    assert subclasses(n.Node) - {n.Node} == {*typing.get_args(unions), *PARTS}


def test_each_rule_of_the_grammar_can_be_built():
    # Lark makes no tree for a rule whose name begins with _, nor for a ?rule with one part.
    names = {
        str(rule.alias or rule.origin.name)
        for rule in grammar.parser().rules
        if rule.alias or not (rule.origin.name.startswith("_") or rule.options.expand1)
    }
    builder = Builder(Source("test", ""))
    assert {"as_of", "table"} <= names
    assert all(map(builder.maker, names))
    with pytest.raises(AttributeError):
        builder.maker("no_such_rule")
