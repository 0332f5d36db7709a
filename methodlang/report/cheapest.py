"""What `sweep --cheapest` picked: the option, the frontier and how it does in other years."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import attrs

from methodlang import units
from methodlang.diagnostics import listing
from methodlang.english import coverage, figures, times
from methodlang.english.figures import Figure
from methodlang.report import charts, origins
from methodlang.report import document as d
from methodlang.report.write.records import exact
from methodlang.review.sweep.cheapest import Choice, Option
from methodlang.review.sweep.points import Sweep
from methodlang.review.sweep.variants import Variants
from methodlang.semantics import drafting


@attrs.frozen(eq=False)
class Pick:
    result: Sweep
    choice: Choice
    # The amendment that makes the pick. It is empty if there is nothing to change.
    amendment: str = ""

    def amending(self, variants: Variants, base: str) -> Pick:
        assert self.choice.pick
        picked = variants.at(self.choice.pick.point.settings)
        title = f"The cheapest of those tried that covers {self.target}"
        hours = f", within {self.result.within.text}" if self.result.within else ""
        comment = f"These values were picked on {times.years(self.result.years)}{hours}."
        if self.covered(self.choice.pick).simulated:
            comment += " The pick rests on simulated data, so it is no evidence about a grid."
        rules = variants.methodology.every_rule()
        text = drafting.amendment(title, base, picked.overrides, rules, comment)
        return attrs.evolve(self, amendment=text)

    @property
    def target(self) -> str:
        return f"{self.choice.share * 100:g}%"

    def values(self, option: Option) -> str:
        pairs = zip(self.result.axes, option.point.settings, strict=True)
        return listing(f"{axis.name} = {setting.text}" for axis, setting in pairs)

    def price(self, option: Option) -> Figure:
        moved = (option.point.figures[name].amount_inputs for name in self.result.services)
        simulated = origins.is_simulated(*moved)
        if self.choice.in_dollars:
            return figures.dollars(option.price, simulated)
        return figures.fixed(option.price, units.NUMBER, 0, simulated)

    def covered(self, option: Option) -> Figure:
        judged = (option.point.figures[name].coverage_inputs for name in self.choice.judged)
        return figures.share(option.covered, origins.is_simulated(*judged))

    def verdict(self) -> str:
        choice, pick = self.choice, self.choice.pick
        whose = f"{'each of ' * (len(choice.judged) > 1)}{listing(choice.judged)}"
        risk = coverage.whose_risk(self.result.risk_of)
        goal = f"covers {self.target} of {risk} risk for {whose}"
        if not pick:
            best = choice.frontier[-1] if choice.options else None
            most = f" The most is {self.covered(best)}, with {self.values(best)}." if best else ""
            return f"No option {goal}.{most}"
        unit = "" if choice.in_dollars else " MWh"
        own = next((each for each in choice.options if each.point.own), None)
        beside = ""
        if own:
            beside = f" The file's own values give {self.covered(own)} for {self.price(own)}{unit}."
        if pick.point.own:
            beside = " These are the file's own values."
        return (
            f"The cheapest option{', in MWh,' * bool(unit)} that {goal} is {self.values(pick)}. It "
            f"covers {self.covered(pick)} for {self.price(pick)}{unit} a year.{beside}"
        )

    def cautions(self) -> list[str]:
        choice, found = self.choice, []
        if self.result.priced and not choice.in_dollars:
            found.append("Not every service that moves has prices, so the pick is by MWh.")
        if choice.options[1:] and choice.pick is choice.options[0]:
            found.append(
                f"Even the cheapest option tried covers {self.target}, so a cheaper one may lie "
                "beyond these values."
            )
        if choice.pick and not choice.checks:
            found.append(
                "The data has no other year to test the pick on. Its coverage is tuned on "
                f"{times.years(self.result.years)}, and may be lower in other years."
            )
        missed = [
            f"{pick.service} in {check.year}"
            for check in choice.checks
            for _, pick in check.scores.values()
            if not choice.is_met_by(pick.like_for_like)
        ]
        if missed:
            where = listing(missed)
            found.append(
                f"On years that it was not chosen on, the pick misses {self.target} for {where}."
            )
        return found

    def parts(self) -> Iterator[d.Part]:
        choice = self.choice
        yield d.Heading(f"The cheapest way to cover {self.target}")
        if choice.options:
            yield self._frontier()
            yield d.only(d.PAGES, self._chart())
        if choice.checks:
            yield self._checks()
        if self.amendment:
            yield d.Paragraph("As an amendment, which --amendment FILE saves:")
            lines = [x for x in self.amendment.splitlines() if x and not x.startswith("#")]
            yield d.Marked([("same", "\n".join(lines))])

    def _frontier(self) -> d.Table:
        choice, names = self.choice, [axis.name for axis in self.result.axes]
        rows: list[list[d.Cell]] = [
            [
                *(setting.text for setting in option.point.settings),
                *(self.covered(option), self.price(option)),
                " ".join(["own"] * option.point.own + ["cheapest"] * (option is choice.pick)),
            ]
            for option in choice.frontier
        ]
        share = "Least covered" if choice.judged[1:] else "Covered"
        headings = [*names, share, "Cost" if choice.in_dollars else "MWh", ""]
        caption = "The frontier: each option that covers more than every cheaper one"
        return d.Table(headings, rows, caption, labels=len(names), sheet="Frontier")

    def _chart(self) -> charts.Lines:
        choice = self.choice
        any_one = choice.options[0]
        across = figures.marked("Covered, on the same risk", self.covered(any_one).simulated)
        up = "cost in $M" if choice.in_dollars else "million MWh"

        def dot(option: Option) -> charts.Dot:
            return charts.Dot(
                100 * option.covered, option.price / 1e6, False, "own" * option.point.own
            )

        every, ring = list(map(dot, choice.options)), dot(choice.pick) if choice.pick else None
        x = charts.number_scale(across, [each.x for each in every], "%")
        panels = []
        for title, dots in (("Every option", every), ("Frontier", [*map(dot, choice.frontier)])):
            words = figures.marked(f"{title}, {up}", self.price(any_one).simulated)
            y = charts.number_scale(words, [each.y for each in every])
            panels.append(charts.Panel(x, y, [dots], ring, joined=dots is not every))
        caption = "What more coverage costs. The scales need not start at zero."
        return charts.Lines(caption, panels, [""], f"the cheapest that covers {self.target}", "")

    def _checks(self) -> d.Table:
        rows: list[list[d.Cell]] = [
            [
                *(str(check.year), service),
                *(
                    figures.share(x.like_for_like, origins.is_simulated(x.trial.coverage_inputs))
                    for x in pair
                ),
                self._meets(pair[1].like_for_like),
            ]
            for check in self.choice.checks
            for service, pair in check.scores.items()
        ]
        headings = ["Year", "Service", "File's own", "The pick", f"Meets {self.target}"]
        caption = "Covered in years that the pick was not chosen on"
        return d.Table(headings, rows, caption, labels=2, sheet="Other years")

    def _meets(self, covered: float) -> str:
        if self.choice.is_met_by(covered):
            return "yes"
        # Rounded to a tenth of a point, it would look as if it did.
        return "not quite" if self.choice.is_met_by(round(covered, 3)) else "no"

    def record(self) -> dict[str, Any]:
        def option(each: Option) -> dict[str, Any]:
            pairs = zip(self.result.axes, each.point.settings, strict=True)
            return {
                "values": {axis.name: setting.text for axis, setting in pairs},
                "covered_like_for_like": exact(each.covered),
                "cost" if self.choice.in_dollars else "mwh": exact(each.price),
            }

        return {
            "share": self.choice.share,
            "pick": option(self.choice.pick) if self.choice.pick else None,
            "frontier": list(map(option, self.choice.frontier)),
            "other_years": [
                {
                    "year": check.year,
                    "service": service,
                    "own": exact(own.like_for_like),
                    "pick": exact(pick.like_for_like),
                }
                for check in self.choice.checks
                for service, (own, pick) in check.scores.items()
            ],
            "amendment": self.amendment or None,
        }
