"""Findings as Markdown, from their entries in the record. Notebooks and reports share this, and it needs no sympy."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

Entry = dict[str, Any]
MARKS = {"confirmed": "✓", "conditional": "◐", "refuted": "✗", "undecided": "?", "unreadable": "∅"}
IMPACTS = {
    "conclusion": "changes a conclusion",
    "result": "changes a formula or number",
    "proof": "affects the argument only",
    "cosmetic": "cosmetic",
}
BASES = {
    "symbolic": "symbolic algebra",
    "exact": "exact arithmetic",
    "numeric": "floating point",
    "reading": "model-labelled reading",
}


def escape(text: str) -> str:
    """Text that stays text, on one line. Entities work in every renderer, where backslashes can start maths."""
    special = r"[\\`*_\[\]<>&$|~#@{}]|:(?=//)|(?<=www)\.|^[-+=]|(?<=^\d)[.)]"
    return re.sub(special, lambda match: f"&#{ord(match[0])};", " ".join(text.split()))


def prose(text: str) -> str:
    """Escaped text, with the subscript of a name such as S_h lowered."""
    lowered = re.sub(r"(?<![A-Za-z;])([A-Za-zΑ-ω])&#95;([A-Za-z0-9]{1,3})\b", r"\1<sub>\2</sub>", escape(text))
    return re.sub(r"&#6([02]);(?= )", lambda match: "&lt;" if match[1] == "0" else "&gt;", lowered)


def verdict(finding: Entry) -> str:
    in_copy = " in our copy" if finding["origin"] == "copy-or-paper" and finding["verdict"] != "unreadable" else ""
    phrases = ["our own statement"] * is_ours(finding) + ["on the intended model"] * (finding["model"] == "intended")
    caveats = "; ".join([*phrases, *map(prose, finding.get("depends_on", ()))])
    return f"{MARKS[finding['verdict']]} {finding['verdict']}{in_copy}" + f" ({caveats})" * bool(caveats)


def is_ours(finding: Entry) -> bool:
    return finding.get("whose") == "ours"


def cause(group: Sequence[Entry]) -> str:
    """The title of findings that share a cause, with a caution if our copy could explain them all."""
    in_copy = all(finding["origin"] == "copy-or-paper" for finding in group)
    return prose(group[0]["cause"]) + ", in our copy" * in_copy


def tally(findings: Iterable[Entry]) -> str:
    """The verdicts on the paper's claims. Ours count neither for nor against it."""
    counts = Counter(finding["verdict"] for finding in findings if not is_ours(finding))
    return ", ".join(f"{counts[name]} {name}" for name in MARKS if counts[name]) or "none"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join("| " + " | ".join(row) + " |" for row in [header, [":--"] * len(header), *rows])


def inline(formulas: Iterable[str]) -> str:
    return ", ".join(f"${formula}$" for formula in formulas)


def numeral_tex(numeral: str) -> str:
    return re.sub(r"e\+?(-?)0*(\d+)$", r" \\times 10^{\1\2}", numeral)


def aligned(rows: Iterable[tuple[str, str]]) -> str:
    """A display of (head, formula) rows. A formula's own lines are spliced in, since not every renderer nests them."""
    lines = []
    for head, formula in rows:
        if inner := re.fullmatch(r"\\begin{aligned}&(.*)\\end{aligned}", formula):
            formula = inner[1].replace(r"\\ &", r"\\ &\quad")
        lines.append(f"{head} {formula}")
    return r"$$\begin{aligned} " + r" \\ ".join(lines) + r" \end{aligned}$$" if lines else ""


def _forms(forms: list[Entry], against: str, confirmed: bool) -> list[str]:
    """Short forms side by side in a table, and wide ones one above the other."""
    short = [form for form in forms if not form["wide"]]
    labelled = any(form["label"] for form in short)
    rows = [
        [f"${form['label']}$"] * labelled + [rf"$\displaystyle {form[side]}$" for side in ("printed", "derived")]
        for form in short
    ]
    parts = [table([""] * labelled + ["printed", against], rows)] if rows else []
    for form in (form for form in forms if form["wide"]):
        alike = confirmed and form["printed"] == form["derived"]
        sides = {"printed": "printed and derived"} if alike else {"printed": "printed", "derived": against}
        parts += [
            aligned(
                (rf"\text{{{name}:}} \quad {form['label']} &{'=' * bool(form['label'])}", form[side])
                for side, name in sides.items()
            )
        ]
    return parts


def witness_point(finding: Entry) -> str:
    typeset, witness = finding["tex"], finding["witness"]
    place = f"At {inline(typeset['at'])}" if typeset["at"] else "Here"
    if len(typeset["at"]) < len(witness["at"]):
        place = f"{place}, with all other" if typeset["at"] else "With all"
        place += " parameters and variables 1"
    if witness["equilibrium"]:
        starred = any(name.endswith("_star") for name in witness["at"])
        place += " (the starred states are an equilibrium)" if starred else " (an equilibrium)"
    return place


def _witness(finding: Entry) -> str:
    typeset, place = finding["tex"], witness_point(finding)
    left, right = map(numeral_tex, typeset["sides"])
    if typeset["relation"] is None:
        entry = f" for ${typeset['forms'][0]['label']}$" if len(typeset["forms"]) > 1 else ""
        return f"**Witness.** {place}, we get ${left}$ as printed{entry}, against ${right}$."
    other = "" if typeset["relation"].endswith(f" {right}") else f" and the right ${right}$"
    return f"**Witness.** The claim needs ${typeset['relation']}$. {place}, the left side is ${left}${other}."


def step_line(sentence: str, formula: str, proved: bool) -> str:
    return " ".join(filter(None, ["- ✓" if proved else "- Not proved:", prose(sentence), formula]))


def evidence(finding: Entry) -> str:
    """All that supports a verdict, and what follows from it."""
    typeset, confirmed = finding["tex"], finding["verdict"] == "confirmed"
    parts = _forms(typeset["forms"], typeset["against"], confirmed)
    if finding["printed"] and not typeset["forms"] and finding["basis"] in ("reading", "numeric"):
        parts += [
            f"Claimed: {prose(finding['printed'])}. From the equations: {prose(finding['derived'] or 'nothing')}."
        ]
    if typeset["given"]:
        parts += [f"Judged for {typeset['given']}."]
    if finding["witness"]:
        parts += [_witness(finding)]
    if example := finding.get("example"):
        changes = f", with {inline(typeset['example']['at'])}" if typeset["example"]["at"] else ""
        parts += [f"**At {prose(example['values'])}**{changes}: {prose(example['effect'])}"]
    if finding["condition"]:
        parts += [f"**It holds** for {typeset['condition']}."]
    if finding["steps"]:
        steps = zip(finding["steps"], typeset["steps"], strict=True)
        parts += ["\n".join(step_line(step["text"], formula, step["proved"]) for step, formula in steps)]
    if typeset["instead"]:
        parts += [aligned([(r"\text{instead:} \quad &", typeset["instead"])])]
    if finding["relies_on"]:
        parts += [f"Relies on {prose('; '.join(finding['relies_on']))}."]
    return "\n\n".join([*parts, prose(finding["explanation"])]).strip()


def notation(findings: Iterable[Entry]) -> str:
    """What the abbreviations in some findings stand for."""
    formulas = sorted({formula for finding in findings for formula in finding["tex"]["notation"]})
    return f"Notation: {inline(formulas)}." if formulas else ""


def card(finding: Entry) -> str:
    """A finding as a notebook shows it."""
    impact = [IMPACTS[finding["impact"]]] if finding["verdict"] in ("refuted", "conditional") else []
    place = prose(finding["where"])
    head = " · ".join([f"**{verdict(finding)}**", f"`{finding['id']}`", place, *impact])
    body = f"{head}\n\n*{prose(finding['claim'])}*\n\n{evidence(finding)}".strip()
    return "\n".join(f"> {line}".rstrip() for line in body.splitlines())


def for_github(markdown: str) -> str:
    """Fence the maths, since GitHub applies Markdown inside plain dollars and splits tables at a bar."""

    def safe(formula: str) -> str:
        return formula.strip().replace("<", r"\lt ").replace(">", r"\gt ").replace("|", r"\vert ")

    markdown = re.sub(r"\$\$(.+?)\$\$", lambda match: f"```math\n{safe(match[1])}\n```", markdown)
    return re.sub(r"\$(.+?)\$", lambda match: f"$`{safe(match[1])}`$", markdown)


def settings(values: dict[str, str], sources: dict[str, str], names: dict[str, Entry]) -> str:
    """A scenario's parameters as a table, and its start and choices in a sentence."""
    whose = {"paper": "the paper's", "ours": "ours", "override": "set for this run"}
    explained = any("meaning" in each for each in names.values())
    rows = [
        [f"${names[key]['tex']}$", *[prose(names[key].get("meaning", ""))] * explained, escape(x), whose[sources[key]]]
        for key, x in values.items()
        if key in names
    ]
    rest = {
        label: [f"`{k} = {x}`" for k, x in values.items() if k not in names and sources[k] == key]
        for key, label in whose.items()
    }
    run = "; ".join(f"{', '.join(pairs)} ({label})" for label, pairs in rest.items() if pairs)
    return table(["symbol", *["meaning"] * explained, "value", "whose"], rows) + f"\n\nFor time courses: {run}." * bool(
        run
    )


def realistic(entry: Entry) -> str:
    """What some values imply, beside the published ranges."""
    rows = [
        [
            x["quantity"],
            f"${x['formula']}$",
            x["value"],
            f"{x['range']} ({x['source']})",
            "yes" if x["within"] else "no",
        ]
        for x in entry["rows"]
    ]
    return (
        table(["quantity", "in the model", f"at {entry['name']}", "for Lassa fever", "within"], rows)
        + f"\n\nRates are per {entry['unit']}{', the unit of time that fits best' * entry['unit_fitted']}. The ranges"
        " span the central estimates of the studies in the epireview database (Pathogen Epidemiology Review Group,"
        " Imperial College London; mrc-ide/epireview, CC0). We have not opened those studies."
    )


def errata(rows: Sequence[Entry], findings: Iterable[Entry]) -> str:
    """Errata as a table. A side that a row leaves out is its finding's own."""
    by_id, lines = {finding["id"]: finding for finding in findings}, []
    for row in rows:
        finding = by_id[row["id"]]
        place = prose(row["where"]) + " †" * (finding["origin"] == "copy-or-paper")
        forms = finding["tex"]["forms"]
        for form in forms[: 1 if row["corrected"] else None] or [None]:
            printed = row["printed"] or ({"tex": form["printed"]} if form else {"words": finding["claim"]})
            sides = [printed, row["corrected"] or {"tex": form and form["derived"]}]
            label = f", ${form['label']}$" if form and form["label"] and not row["printed"] else ""
            lines.append(
                [place + label, *(prose(x["words"]) if "words" in x else rf"$\displaystyle {x['tex']}$" for x in sides)]
            )
    return table(["place", "printed", "should read"], lines)


def results(entry: Entry, names: dict[str, Entry]) -> str:
    """R0, the equilibria and the sensitivity indices of a scenario."""
    found, r0 = entry["equilibria"], entry["r0"]
    threshold = "There is no disease-free equilibrium, and so no $R_0$." if r0 is None else f"$R_0 = {_figure(r0)}$."
    count = f"{len(found)} non-negative {'equilibrium' if len(found) == 1 else 'equilibria'}"
    method = (
        "Exact solving gives {}."
        if entry["equilibria_complete"]
        else "A numerical search gives {}; the list may be incomplete."
    )
    parts = [f"{threshold} {method.format(count)}"]
    if found:
        stability = {True: "stable", False: "unstable", None: "linearisation cannot tell"}
        rows = [[f"${names[x]['tex']}$", *(f"{each['state'][x]:.6g}" for each in found)] for x in found[0]["state"]]
        parts += [table(["", *(stability[each["stable"]] for each in found)], rows)]
    if indices := [f"N_{{{names[name]['tex']}}} = {_figure(x, 4)}" for name, x in entry["sensitivity"].items() if x]:
        parts += [f"The sensitivity indices of $R_0$ that are not zero: {inline(indices)}."]
    return "\n\n".join(parts)


def _figure(x: float, digits: int = 6) -> str:
    return numeral_tex(f"{x:.{digits}g}")
