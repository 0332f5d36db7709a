"""Opens the data, and explains one value of a methodology."""

from __future__ import annotations

import re
from pathlib import Path

import attrs

from methodlang import files
from methodlang.api import jobs
from methodlang.api.options import Options, parse_date, parse_month
from methodlang.diagnostics import usage
from methodlang.engine.evaluator import Engine
from methodlang.report.explain import sample_file
from methodlang.review.explain.model import Answer
from methodlang.review.explain.question import Question, answer_to
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.names import MAX_CHAIN
from methodlang.syntax.nodes import Stage


def explain(
    methodology: str,
    name: str,
    data: object,
    options: Options,
    hour: str,
    depth: int = 1,
    sample: Path | None = None,
) -> tuple[Answer, str]:
    """The answer and, if a sample is written, words on how to check it."""
    if sample and sample.suffix.lower() not in sample_file.ENDINGS:
        raise usage(f"A sample cannot be written as {sample}.", hint="End it with .csv or .xlsx.")
    if not isinstance(depth, int) or not 1 <= depth <= MAX_CHAIN:
        raise usage(f"The depth must be from 1 to {MAX_CHAIN}, not {depth}.")
    loaded = options.load(methodology)
    question, asked_year = _question(loaded, name.strip(), options, parse_hour(hour), depth)
    engine = Engine(jobs.open_data(data, options.map, loaded))
    answer = answer_to(loaded, engine, question, allow_gaps=options.allow_gaps)
    if asked_year != question.year:
        warnings = answer.run.repeated_in(asked_year).warnings
        answer = attrs.evolve(answer, run=attrs.evolve(answer.run, warnings=warnings))
    if not sample:
        return answer, ""
    files.refuse_to_overwrite(sample, answer.run.files)
    content, words = sample_file.export(answer, sample.suffix.lower(), options.given())
    files.write(sample, content)
    return answer, words


def parse_hour(text: str) -> int:
    match = re.fullmatch(r"(?:HE ?)?([0-9]{1,2})", text.strip(), re.IGNORECASE)
    if not match or not 1 <= int(match[1]) <= 24:
        hint = "Write 1 to 24, as in 19 or HE19. HE19 is the hour from 18:00 to 19:00."
        raise usage(f"`{text}` is not an hour ending.", hint=hint)
    return int(match[1])


def _question(
    loaded: Methodology, name: str, options: Options, hour: int, depth: int
) -> tuple[Question, int]:
    """With the year that was asked for, which may be one that repeats the target year."""
    year, stage = options.target_year(loaded), options.at_stage()
    if options.day:
        day = parse_date(options.day, "day")
        if options.month and parse_month(options.month, day.year) != (day.year, day.month):
            raise usage(f"{day} is not in the month `{options.month}`.", hint="Give the day alone.")
        return Question(name, year, stage, day.month, hour, day, depth), year
    if not options.month:
        raise usage("Say which month or day to explain.", hint="Add --month 8, or --day DATE.")
    asked, month = parse_month(options.month, year)
    repeats = asked > year and stage == Stage.POSTED and loaded.rulebook().setting("later months")
    if asked != year and not repeats:
        jobs.scope(loaded, options)  # which refuses a month of another year
    return Question(name, year, stage, month, hour, None, depth), asked
