"""What `compare` and `basins` do alike: find their subject, run it into a history, and write the page."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Protocol

from typer import Exit, Option

from workbench.cli.shared import check_writable, emit, load, placement, printing_aside, say, write_file
from workbench.errors import InputError, RunError

if TYPE_CHECKING:
    from workbench.analysis.findings import Findings
    from workbench.analysis.trials.runs import Entry, Plan, Run
    from workbench.analysis.trials.subject import Subject
    from workbench.problem import Problem
    from workbench.run.history.header import Header
    from workbench.run.history.writer import HistoryWriter
    from workbench.run.placement import Placement

_PAGES, _PICTURES = (".html", ".htm"), (".png", ".svg")

Out = Annotated[
    Path | None,
    Option(
        "--out",
        metavar="FILE",
        help="RUN.h5 for the history, with the report beside it; .html for the report; .png or .svg for "
        "its first plot. Default: new files in runs/.",
    ),
]


class Survey(Protocol):
    plan: Plan
    entries: list[Entry]

    def findings(self, runs: list[Run]) -> Findings: ...


@dataclass(frozen=True)
class Target:
    """A case, a test function or a suite."""

    name: str
    subjects: list[Subject]
    problem: Problem | None = None


@dataclass(frozen=True)
class Output:
    out: Path | None
    overwrite: bool
    as_json: bool

    def names(self, suffixes: tuple[str, ...]) -> bool:
        return self.out is not None and self.out.suffix.lower() in suffixes


def find_target(case: str | None, suite: str | None, settings: list[str] | None, **optimizer: Any) -> Target:
    """A name without a suffix or a folder is a test function, unless there is a file of that name."""
    from workbench.analysis.trials.subject import Subject

    if (case is None) == (suite is None):
        raise InputError("name either a case, such as cases/hotwire.toml, or a test function or --suite")
    if case is not None and (Path(case).is_file() or Path(case).stem != case):
        from workbench.study.plan import check_searches

        problem = load(Path(case), settings, **optimizer)
        # The options may be meant for other methods than the case's own.
        check_searches(
            problem.variant({"optimizer.options": {}}) if problem.spec.optimizer.options else problem
        )
        return Target(Path(case).stem, [Subject.of_case(problem)], problem)
    from workbench.analysis.suites import load_suite

    name = case or suite or ""
    try:
        benchmarks = load_suite(name)
    except InputError as error:
        raise InputError(error.problem, error.key if suite else None) from None
    section = _optimizer_section(settings, optimizer)
    return Target(name, [Subject.of_benchmark(benchmark, section) for benchmark in benchmarks])


def _optimizer_section(settings: list[str] | None, options: dict[str, Any]) -> Any:
    """`[optimizer]` is the one table of a case that a test function has too."""
    from workbench.inputs.case import parse_setting
    from workbench.inputs.keys import replaced, route_of
    from workbench.inputs.schema.base import CaseSpec
    from workbench.inputs.validation import validate

    document: dict[str, Any] = {"model": "test function"}
    given = {f"optimizer.{key}": value for key, value in options.items() if value is not None}
    for key, value in (dict(map(parse_setting, settings or [])) | given).items():
        if not key.startswith("optimizer.") or key == "optimizer.maximize":
            raise InputError("a test function has no such key; set one such as optimizer.xtol", key)
        document = replaced(document, route_of(document, key), value)
    return validate(CaseSpec, document).optimizer


def conduct(
    command: str,
    target: Target,
    prepare: Callable[[list[Subject]], Survey],
    where: tuple[int | None, str | None],
    output: Output,
) -> None:
    """`where` is --workers and --scheduler."""
    from workbench.report.result import result_blocks

    survey = prepare(target.subjects)  # finds bad input before a cluster is started or a file is touched
    with _claim(Path("runs", f"{target.name}-{command}.h5"), output) as writer:
        page = output.out if output.out and output.names(_PAGES) else writer.path.with_suffix(".html")
        _check_page(page, output.overwrite)
        with placement(*where, target.problem) as pool:
            if target.problem:
                wanted = any(entry.contender.traits.needs_residuals for entry in survey.entries)
                survey = prepare([target.subjects[0].probed(pool, wanted)])
            writer.begin(_header(command, survey, target))
            result, details = _run(survey, pool, writer)
        title = (target.problem and target.problem.spec.title) or target.name
        result |= {"kind": command, "title": title, "history": str(writer.path), "report": str(page)}
        result["warnings"][:0] = target.problem.model.warnings if target.problem else []
        writer.finish(result, details)
    emit(result, output.as_json, lambda: result_blocks(result, details))
    if output.as_json and result["status"] != "converged":
        say(f"{result['status']}: {result['message']}")
    _draw(result, details, page, output)
    raise Exit(0 if result["status"] == "converged" else 1)


def _claim(default: Path, output: Output) -> HistoryWriter:
    from workbench.run.history.writer import HistoryWriter

    if not output.names(_PAGES):
        check_writable(output.out, output.overwrite)
    if output.out and not output.names(_PAGES + _PICTURES):
        return HistoryWriter(output.out, output.overwrite)
    replacing = output.overwrite and output.out is None
    return HistoryWriter(default, True) if replacing else HistoryWriter.at_free_name(default)


def _check_page(page: Path, overwrite: bool) -> None:
    from workbench.report.html import is_report

    check_writable(page, overwrite or is_report(page))


def _header(command: str, survey: Survey, target: Target) -> Header:
    from workbench.run.history.header import Header

    subject = max(survey.plan.subjects, key=lambda subject: len(subject.unknowns))
    methods = ",".join(dict.fromkeys(entry.contender.label for entry in survey.entries))
    settings = subject.settings.model_dump() | {"method": methods}
    settings["choices"] = {u.name: list(u.choices) for u in subject.unknowns if u.choices}
    names, units = [u.name for u in subject.unknowns], [u.unit for u in subject.unknowns]
    return Header(command, names, units, settings, target.problem.case if target.problem else None)


def _run(survey: Survey, pool: Placement, writer: HistoryWriter) -> tuple[dict[str, Any], dict[str, Any]]:
    from workbench.analysis.trials.runs import Tally, run_all
    from workbench.cli.progress import watching
    from workbench.run.recorder import Recorders
    from workbench.run.result import plain

    tally = Tally(len(survey.entries))
    try:
        with watching(False, tally.describe) as progress:
            runs = run_all(survey.plan, survey.entries, pool, Recorders(progress, writer), tally)
    except (KeyboardInterrupt, RunError):
        say(f"Stopped after {tally.describe()}. What was recorded is in {writer.path}")
        raise
    findings = survey.findings(runs)
    timing = {"seconds": writer.seconds, "placement": pool.description}
    return plain(findings.summary) | timing, findings.details


def _draw(result: dict[str, Any], details: dict[str, Any], page: Path, output: Output) -> None:
    from workbench.cli.histories import report
    from workbench.report.blocks import Plot
    from workbench.report.figures import render
    from workbench.report.result import result_blocks

    with printing_aside():
        report(Path(result["history"]), page, overwrite=output.overwrite)
    plots = [block for block in result_blocks(result, details) if isinstance(block, Plot)]
    if output.out and output.names(_PICTURES) and plots:
        write_file(output.out, render(plots[0], output.out.suffix[1:].lower()))
        say(f"Wrote {output.out}")
