"""`lassa-audit run` and `lassa-audit check`."""

import importlib
import sys
from argparse import Namespace
from collections import Counter
from pathlib import Path
from types import ModuleType

import nbformat
import papermill

from ..audit.spelling import ascii_name
from ..display.markup import MARKS
from ..errors import InputError, nearest
from ..manuscript.yaml_text import read_mapping
from ..publish import outputs, reports
from ..publish.collection import PAPERS, TEMPLATE, notebook_path
from ..publish.outputs import Job
from .folder import staged
from .runner import run_all


def run(options: Namespace) -> int:
    papers = list(dict.fromkeys(options.papers or PAPERS))
    for paper in papers:
        if paper not in PAPERS:
            remedy = (
                "To audit a file, use `lassa-audit check`."
                if paper.endswith((".yaml", ".yml"))
                else nearest(paper, PAPERS)
            )
            raise InputError(f"Unknown paper '{paper}'. {remedy}")
    values = {name: value for file in options.files for name, value in read_mapping(file).items()}
    values |= {name: value.strip() for name, value in options.pairs}
    return _audit(_share_out(values, papers), options, with_index=True)


def _share_out(values: dict[str, object], papers: list[str]) -> list[Job]:
    """Give each paper the values that it has a parameter for."""
    values = {ascii_name(name): value for name, value in values.items()}
    jobs, known = [Job(paper, notebook_path(paper)) for paper in papers], set()
    for job in jobs if values else ():
        declared = set(papermill.inspect_notebook(str(job.source)))
        job.parameters = {name: value for name, value in values.items() if name in declared}
        known |= declared
    for name in values:
        takers = [job.name for job in jobs if name in job.parameters]
        if not takers:
            raise InputError(f"Unknown parameter '{name}'. {nearest(name, known)}")
        if len(takers) < len(jobs):
            print(f"{name} applies to {', '.join(takers)} only.", file=sys.stderr)
    return jobs


def check(options: Namespace) -> int:
    from ..manuscript.paper_file import understand

    content = read_mapping(options.file)
    try:
        understand(content, options.file.stem)  # the notebook does so again, but this refuses at once
    except InputError as error:
        raise InputError(f"{options.file.name}: {error}") from None
    job = Job(options.file.stem, notebook_path(TEMPLATE), {"name": options.file.stem, **content})
    return _audit([job], options, with_index=False)


def _writer(name: str) -> ModuleType:
    try:
        return importlib.import_module(f"..publish.{name}", __package__)
    except ModuleNotFoundError as error:
        raise InputError(
            f"--format {name} needs {error.name}. In a clone of lassa-audit, run: "
            f'{Path(sys.executable)} -m pip install ".[{name}]"'
        ) from None


def _audit(jobs: list[Job], options: Namespace, with_index: bool) -> int:
    writers = [_writer(name) for name in dict.fromkeys(options.formats)]
    with staged(options.out) as stage:
        print(f"Running {', '.join(job.name for job in jobs)}", file=sys.stderr)
        run_all(jobs, options.timeout, options.jobs)
        if refused := next((job for job in jobs if job.bad_input), None):
            raise InputError(f"{refused.name}: {refused.error}")
        done = [job for job in jobs if not job.error]
        for job in done:
            if not with_index:
                opening = reports.render("opening.md", record=job.record)
                job.executed.cells.insert(0, nbformat.v4.new_markdown_cell(opening, id="opening"))
            outputs.write_notebook(job, stage)
            outputs.write_report(job, stage)
            outputs.write_provenance(job, stage)
        if done and with_index:
            outputs.write_index(outputs.collection(done, options.out), stage)
        for writer in writers if done else ():
            writer.export(done, stage, with_index)
    _summarise(jobs, options.out)
    return 0 if len(done) == len(jobs) else 1


def _summarise(jobs: list[Job], out: Path) -> None:
    if done := [job for job in jobs if not job.error]:
        width = max(len(job.name) for job in done) + 5
        print("\n" + "paper".ljust(width) + "".join(f"{name:>13}" for name in [*MARKS, "R0"]))
        for job in done:
            counts, r0 = Counter(finding["verdict"] for finding in job.record["findings"]), job.record["results"]["r0"]
            cells = [*(counts[name] for name in MARKS), "none" if r0 is None else f"{r0:.6g}"]
            print(job.name.ljust(width) + "".join(f"{cell:>13}" for cell in cells))
        for warning in (each for job in done for each in job.record["about"].get("warnings", ())):
            print(f"\nWarning: {warning}")
        print(f"\nThe output is in {out}. Start with {out / (f'{done[0].name}.md' if len(done) == 1 else 'README.md')}")
    for job in jobs:
        if job.error:
            print(f"lassa-audit: {job.name} failed at {job.error}", file=sys.stderr)
