"""Reports from records, by templates. A report computes nothing: it sorts, groups and counts."""

from collections import Counter
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from jinja2 import TemplateError as TemplateError

from ..display import markup
from ..display.markup import Entry
from ..display.markup import for_github as for_github
from .collection import Record

# Estimates of R0 for Nigeria, as tabulated in the epireview database (mrc-ide/epireview, CC0).
PUBLISHED_R0 = {
    "10.3934/math.2022500": 1.13,
    "10.3390/math11051181": 1.19,
    "10.1186/s42787-022-00138-x": 1.32,
    "10.1140/epjp/s13360-024-04910-z": 1.40,
}


def _rank(finding: Entry) -> tuple[int, bool]:
    return list(markup.IMPACTS).index(finding["impact"]), finding["verdict"] != "refuted"


def causes(record: Record) -> list[list[Entry]]:
    """The findings that fail, grouped by cause, the gravest first."""
    groups: dict[str, list[Entry]] = {}
    for finding in sorted(with_verdict(record, "refuted", "conditional"), key=_rank):
        groups.setdefault(finding["cause"], []).append(finding)
    return list(groups.values())


def with_verdict(record: Record, *verdicts: str) -> list[Entry]:
    return [finding for finding in record["findings"] if finding["verdict"] in verdicts]


def errata(record: Record) -> list[tuple[Entry, Entry | None]]:
    """Each refuted finding with each form that corrects it, or with None where a corrected statement does."""
    rows: list[tuple[Entry, Entry | None]] = []
    for finding in with_verdict(record, "refuted"):
        typeset = finding["tex"]
        forms = [None] if typeset["instead"] else typeset["forms"] if typeset["against"] == "derived" else []
        rows += [(finding, form) for form in forms]
    return rows


def terminal_lines(record: Record) -> list[str]:
    """Plain text, a line for each finding that is not confirmed: its place, and its repair or its condition."""
    lines = []
    for finding in with_verdict(record, "refuted", "conditional", "undecided", "unreadable"):
        if repair := finding.get("repair"):
            remedy = ", and ".join(repair["edits"])
        elif finding["verdict"] == "conditional":
            remedy = f"holds if {finding['condition']}"
        else:
            remedy = finding["cause"] if finding["verdict"] == "refuted" else finding["explanation"]
        line = f"{finding['verdict']}: {finding['id']}, at {finding['where']}: {remedy.rstrip('.')}."
        lines.append("".join(filter(str.isprintable, " ".join(line.split()))))
    return lines


templates = Environment(
    loader=PackageLoader(__package__),
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
    autoescape=lambda name: bool(name and name.endswith((".html", ".svg"))),
)
templates.globals |= {"markup": markup, "causes": causes, "with_verdict": with_verdict, "errata": errata}
templates.filters |= {
    "text": markup.escape,
    "prose": markup.prose,
    "url": quote,
    "anchor": lambda finding: finding["id"].partition("/")[2],
    "counted": lambda findings: Counter(finding["verdict"] for finding in findings),
}


def render(template: str, **context: Any) -> str:
    return templates.get_template(template).render(**context)


def report(record: Record) -> str:
    return render("report.md", record=record)


def index(records: Sequence[Record]) -> str:
    return render("index.md", records=records, published=PUBLISHED_R0)


def verdict_chart(records: Sequence[Record]) -> str:
    return render("verdicts.svg", records=records)
