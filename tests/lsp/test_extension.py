"""The VS Code extension keeps up with the language."""

import json
import re

from methodlang import units
from methodlang.semantics.operators import FUNCTIONS
from methodlang.syntax import grammar
from methodlang.version import __version__
from tests.helpers import ROOT

FOLDER = ROOT / "editors" / "vscode"
PATTERNS = json.loads((FOLDER / "methodlang.tmLanguage.json").read_text("utf-8"))["patterns"]


def first_match(text):
    """What the first pattern that applies at the start of a text takes."""
    matches = (re.match(each["match"], text) for each in PATTERNS if "match" in each)
    return next((match[0] for match in matches if match), None)


def test_every_keyword_unit_and_function_is_highlighted_whole():
    keywords = [word for word in grammar.spellings().values() if word[0].isalpha()]
    words = [*keywords, *map(str.upper, keywords), *units.LABELS]
    assert [word for word in words if first_match(word) != word] == []
    assert [name for name in FUNCTIONS if first_match(f"{name}(") != name] == []


def test_names_are_not_taken_for_keywords():
    assert [first_match(name) for name in ("total", "inertia", "step_size", "margin")] == [None] * 4


def test_the_manifest_has_our_version_and_leaves_assembly_alone():
    manifest = json.loads((FOLDER / "package.json").read_text("utf-8"))
    assert manifest["version"] == __version__
    assert "extensions" not in manifest["contributes"]["languages"][0]
