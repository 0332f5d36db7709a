"""A whole fetch: download into the dataset's folder, and import what is new there."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator
from pathlib import Path

import attrs

from methodlang import files
from methodlang.data.series import show_time
from methodlang.data.store import lock, manifest
from methodlang.data.store.merge import Clash
from methodlang.data.store.write import changing
from methodlang.diagnostics import Diagnostic, MethodlangError, error, listing, warning
from methodlang.ercot import importer
from methodlang.ercot.downloads import left_out
from methodlang.ercot.fetch import transfer, workbooks
from methodlang.ercot.fetch.api import Api, number_of
from methodlang.ercot.fetch.orders import Plan
from methodlang.ercot.fetch.settings import REGISTER, Account, Addresses
from methodlang.ercot.fetch.shelf import UNREADABLE, Shelf
from methodlang.ercot.fetch.transfer import Delivery
from methodlang.ercot.fetch.web import GO_ON, Clock, Failure, Host

LOG = "never-came.log"
# Each posting that is set aside costs another reading of its report.
_MOST_SET_ASIDE = 20
_POSTINGS = "*.zip"
_NO_ACCOUNT = "ERCOT's archives need an account, and none was given."


@attrs.define
class Outcome:
    deliveries: list[Delivery] = attrs.Factory(list)
    # For each title of workbooks, the years that are kept and those that came this time.
    workbooks: dict[str, tuple[list[int], list[int]]] = attrs.Factory(dict)
    warnings: list[Diagnostic] = attrs.Factory(list)
    # The postings that came, in this fetch or an earlier one, and could not be imported.
    unreadable: list[Path] = attrs.Factory(list)

    def absences(self) -> Iterator[str]:
        """A line for each posting that never came, and each time for which none is listed."""
        for one in self.deliveries:
            number = one.order.archive.number
            for posted in one.never_came:
                yield f"{number}: document {posted.number}, posted {posted.clock}, never came."
            for first, last in one.holes:
                yield f"{number}: nothing is listed from {show_time(first)} to {show_time(last)}."
        for file in self.unreadable:
            yield f"Document {file.stem} came, but cannot be read. It is {file}."


def fetch(
    plan: Plan,
    out: Path,
    addresses: Addresses,
    account: Account | None,
    *,
    fill: bool,
    clock: Clock,
    progress: importer.Progress,
) -> Outcome:
    # A folder that the import would refuse is refused now, and not an hour from now.
    with changing(out) as store:
        is_new = not store.entries
    job = _Job(plan, out, clock, progress)
    with _on_disk(job.folder), lock.locked(job.folder):
        for abandoned in job.folder.glob("*/.*.tmp"):
            abandoned.unlink()
        for folder in job.folder.glob("*/") if is_new else ():
            Shelf(folder).mark(folder.iterdir(), imported=False)
        if account:
            job.take_archives(addresses, account)
        else:
            job.outcome.warnings.append(warning(_NO_ACCOUNT, hint=REGISTER))
        if addresses.website:
            job.take_workbooks(addresses.website)
        for title, shelf in job.shelves():
            # A workbook that is refused must not hold up the other years.
            for pattern in [file.name for file in shelf.waiting() if file.suffix != ".zip"]:
                job.import_from(title, shelf, pattern)
            job.import_from(title, shelf, _POSTINGS)
        if account:
            job.write_log()
        if not account and not manifest.load(out):
            raise MethodlangError(Diagnostic(_NO_ACCOUNT, hint=REGISTER), *job.outcome.warnings[1:])
        if any(job.shelves()) and not manifest.load(out):
            message = "None of the history that is needed came, so there is no dataset."
            hint = "Check the dates with --dry-run. Each archive has a first date."
            if any(one.never_came for one in job.outcome.deliveries):
                hint = "Run the same command again to ask once more."
            details = tuple(itertools.islice(job.outcome.absences(), 10))
            fault = Diagnostic(message, str(out), hint=hint, details=details)
            raise MethodlangError(fault, *job.outcome.warnings)
        if fill and manifest.load(out):
            summary = importer.import_data([], out, fill=True, progress=progress)
            kept = [one for one in job.outcome.warnings if one != importer.STALE_FILL]
            job.outcome.warnings = [*kept, *summary.warnings]
    return job.outcome


@contextlib.contextmanager
def _on_disk(folder: Path) -> Iterator[None]:
    """The usual advice, to choose another place, would cost the downloads."""
    hint = f"Make room on the disk, or check that the folder can be written. {GO_ON}"
    try:
        yield
    except OSError as cause:
        message = f"This cannot be written: {cause.strerror or cause}."
        raise error(message, str(cause.filename or folder), hint=hint) from None
    except MethodlangError as fault:
        if not _is_unwritten(fault):
            raise
        raise MethodlangError(attrs.evolve(fault.diagnostics[0], hint=hint)) from None


def _is_unwritten(fault: MethodlangError) -> bool:
    return fault.diagnostics[0].message.startswith("This cannot be written")


class _Job:
    def __init__(self, plan: Plan, out: Path, clock: Clock, progress: importer.Progress) -> None:
        self.plan, self.out, self.clock, self.progress = plan, out, clock, progress
        self.folder, self.outcome = out / manifest.FETCHED, Outcome()

    def shelves(self) -> Iterator[tuple[str, Shelf]]:
        """Those of the dataset's own reports, each with its title."""
        for archive in (order.archive for order in self.plan.orders):
            if archive.is_history:
                yield archive.number, Shelf(self.folder / archive.folder)
        for books, _ in self.plan.workbooks:
            yield books.title, Shelf(self.folder / books.folder)

    def take_archives(self, addresses: Addresses, account: Account) -> None:
        shares = [order.forecast()[1] for order in self.plan.orders]
        with self._host(addresses.api) as host, self._host(addresses.token) as gate:
            api = Api(host, gate, account)
            for at, order in enumerate(self.plan.orders):
                doing = f"Downloading {order.archive.number} ({at + 1} of {len(shares)})"
                steps = iter(range(sum(shares[:at]), sum(shares[: at + 1])))

                def tick(doing: str = doing, steps: Iterator[int] = steps) -> None:
                    # Tries beyond the forecast leave the bar where it is.
                    if (done := next(steps, None)) is not None:
                        self.progress(doing, done, sum(shares))

                tick()
                shelf = Shelf(self.folder / order.archive.folder)
                self.outcome.deliveries.append(transfer.deliver(order, api, shelf, tick))
        self.write_log()

    def write_log(self) -> None:
        self.outcome.unreadable = sorted(Shelf(self.folder / UNREADABLE).files())
        if lines := list(self.outcome.absences()):
            files.write(self.folder / LOG, "".join(f"{line}\n" for line in lines))
        else:
            (self.folder / LOG).unlink(missing_ok=True)

    def take_workbooks(self, website: str) -> None:
        with self._host(website) as host:
            for books, years in self.plan.workbooks:
                shelf, new = Shelf(self.folder / books.folder), []
                cause = "has no link to it that can be used"
                try:
                    self.progress(f"Downloading {books.title}", 0, len(years))
                    for year in workbooks.take(books, years, host, shelf):
                        new.append(year)
                        self.progress(f"Downloading {books.title}", len(new), len(years))
                except Failure as failure:
                    cause, unsure = str(failure), [year for year in years if year not in new]
                else:
                    unsure = workbooks.lacking(books, years, shelf)
                lacking = workbooks.lacking(books, years, shelf)
                self.outcome.workbooks[books.title] = [y for y in years if y not in lacking], new
                if unsure:
                    message = (
                        f"{books.title} for {listing(map(str, unsure))} was not fetched, as the "
                        f"server {cause}."
                    )
                    hint = f"Save it from that page, and `methodlang import` it into {self.out}."
                    self.outcome.warnings.append(warning(message, website + books.page, hint=hint))

    def import_from(self, title: str, shelf: Shelf, pattern: str) -> None:
        """A report at a time, so that neither a fault nor an interruption costs the others."""

        def progress(doing: str, done: int, total: int) -> None:
            self.progress(f"{doing} {title}", done, total)

        warnings = self.outcome.warnings
        for chances in reversed(range(_MOST_SET_ASIDE + 1)):
            if not (waiting := [file for file in shelf.waiting() if file.match(pattern)]):
                return
            try:
                summary = importer.import_data(
                    waiting, self.out, fill=False, progress=progress, reissued=pattern != _POSTINGS
                )
            except MethodlangError as fault:
                if _is_unwritten(fault):
                    raise
                if chances and (culprit := _culprit(fault, waiting)):
                    shelf.set_aside(*culprit)
                    hint = f"It is now in {shelf.unreadable_folder}."
                    warnings.append(attrs.evolve(left_out("This posting", fault), hint=hint))
                    continue
                hint = (
                    f"To take ERCOT's figures, move {self.folder} into a new folder, fetch into "
                    "that, and import your own files there."
                )
                refusal = left_out(f"What is new of {title}", fault)
                warnings.append(
                    attrs.evolve(refusal, hint=hint)
                    if isinstance(fault.__context__, Clash)
                    else refusal
                )
                return
            shelf.mark(waiting, imported=True)
            # The next report may close a gap. The closing message names those that are left.
            warnings += [one for one in summary.warnings if one not in summary.gaps]
            warnings += [
                warning(f"Not read, since {file.reason}.", str(file.path))
                for file in summary.skipped[:3]
            ]

    def _host(self, address: str) -> contextlib.closing[Host]:
        return contextlib.closing(Host(address, self.clock))


def _culprit(fault: MethodlangError, waiting: list[Path]) -> tuple[int, Path] | None:
    """The posting at which the import stopped, and the file that it is in."""
    place = str(fault.diagnostics[0].place)
    for file in waiting:
        if place.startswith(str(file)) and (number := number_of(place[len(str(file)) + 1 :])):
            return number, file
    return None
