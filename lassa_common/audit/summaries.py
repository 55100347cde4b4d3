"""Several findings, or statements of our own, as one cell's output."""

from ..algebra.regions import When
from ..display import markup
from ..display.cells import Shown
from .evidence import step_formula
from .findings import Finding, Step
from .judge import judge


def verify(*steps: Step, given: When | None = None) -> Shown:
    """Prove statements of our own. They are not the paper's, so a failure stops the notebook and is no finding."""
    outcome = judge(steps, given or When())
    if outcome.verdict != "confirmed":
        unproved = [step.text for step, proved in outcome.steps if not proved] or outcome.failed
        raise RuntimeError(f"A statement of our own is {outcome.verdict}: {unproved}")
    return Shown("\n".join(markup.step_line(step.text, step_formula(step), proved) for step, proved in outcome.steps))


def together(*findings: Finding) -> Shown:
    """Related findings: those that hold share a table, and the others follow in full."""
    listed = [each.entry for each in findings if each.verdict in ("confirmed", "unreadable")]
    rows = [[f"`{x['id']}`", markup.prose(x["where"]), markup.prose(x["claim"]), markup.verdict(x)] for x in listed]
    return Shown(
        markup.table(["finding", "place", "claim", "verdict"], rows) if rows else "",
        *dict.fromkeys(markup.prose(entry["explanation"]) for entry in listed),
        *(markup.card(each.entry) for each in findings if each.entry not in listed),
    )


def side_by_side(*findings: Finding) -> Shown:
    """Comparisons of one formula or number each, as the rows of one table, with their witnesses below."""
    if any(len(each.entry["tex"]["forms"]) != 1 for each in findings):
        return together(*findings)
    rows, witnesses = [], dict[str, list[str]]()
    for entry in (each.entry for each in findings):
        form = entry["tex"]["forms"][0]
        sides = [rf"$\displaystyle {form[side]}$" for side in ("printed", "derived")]
        rows.append([f"`{entry['id']}`", *sides, markup.verdict(entry)])
        if entry["witness"] and not form["label"]:  # a labelled number is its own witness
            gap = "${}$ against ${}$".format(*map(markup.numeral_tex, entry["tex"]["sides"]))
            witnesses.setdefault(markup.witness_point(entry), []).append(f"{gap} for {markup.prose(entry['where'])}")
    return Shown(
        markup.table(["finding", "printed", "derived", "verdict"], rows),
        *(f"**Witness.** {point}, we get {'; '.join(gaps)}." for point, gaps in witnesses.items()),
        *dict.fromkeys(markup.prose(each.entry["explanation"]) for each in findings),
    )
