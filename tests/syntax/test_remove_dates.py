"""`dates` after `remove` is a keyword or a name by what follows, whatever the layout."""

import pytest

from methodlang.diagnostics import Source
from methodlang.syntax import parser

# Each text, and the names in it.
TEXTS = {
    "remove dates storm": "storm",
    "remove dates storm x = 1": "storm x",
    "remove dates storm window w = target month": "storm w",
    "remove dates storm remove dates summer": "storm summer",
    "remove dates remove dates storm": "dates storm",
    "remove dates dates": "dates",
    "remove dates event": "event",
    "remove dates event remove x": "event x",
    "remove dates event x = 1": "event x",
    "service s remove dates storm step a: add x end": "s storm a x",
    "remove dates": "dates",
    "remove dates x = 1": "dates x",
    "remove dates event e": "dates e",
    "remove dates event title": "dates title",
    "remove dates service s end": "dates s",
    "remove dates window w = target month": "dates w",
    "service s remove dates end": "s dates",
    "service s remove dates covers title end": "s dates title",
}


@pytest.mark.parametrize("text", TEXTS)
def test_a_line_break_anywhere_leaves_the_names_as_they_are(text):
    words = text.split()
    one_break = (
        " ".join(words[:at]) + gap + " ".join(words[at:])
        for at in range(len(words))
        for gap in ("\n", " # why\n")
    )
    for layout in (text, "\n".join(words), *one_break):
        tokens = parser.parse_as_written(Source("a.asm", f'amendment "A"\n{layout}'))[2]
        names = [token for token in tokens if token.type in ("NAME", "DEFINED")]
        assert names == TEXTS[text].split(), layout
