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
    lowered = re.sub(r"(?<=[A-Za-zΑ-ω])&#95;([A-Za-z0-9]{1,3})\b", r"<sub>\1</sub>", escape(text))
    return re.sub(r"&#6([02]);(?= )", lambda match: "&lt;" if match[1] == "0" else "&gt;", lowered)


def verdict(finding: Entry) -> str:
    in_copy = " in our copy" if finding["origin"] == "copy-or-paper" and finding["verdict"] != "unreadable" else ""
    return f"{MARKS[finding['verdict']]} {finding['verdict']}{in_copy}"


def tally(findings: Iterable[Entry]) -> str:
    counts = Counter(finding["verdict"] for finding in findings)
    return ", ".join(f"{counts[name]} {name}" for name in MARKS if counts[name]) or "none"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join("| " + " | ".join(row) + " |" for row in [header, [":--"] * len(header), *rows])


def inline(formulas: Iterable[str]) -> str:
    return ", ".join(f"${formula}$" for formula in formulas)


def numeral_tex(numeral: str) -> str:
    return re.sub(r"e\+?(-?)0*(\d+)$", r" \\times 10^{\1\2}", numeral)


def _forms(forms: list[Entry], against: str, confirmed: bool) -> list[str]:
    if not forms:
        return []
    if confirmed and any(form["wide"] for form in forms) and all(form["printed"] == form["derived"] for form in forms):
        return ["Printed and derived alike:", *(f"$${_equation(form, 'derived')}$$" for form in forms)]
    if any(form["wide"] for form in forms):
        sides = {"printed": "printed", "derived": against}
        return [rf"$$\text{{{sides[side]}:}} \quad {_equation(form, side)}$$" for form in forms for side in sides]
    labelled = any(form["label"] for form in forms)
    rows = [
        [f"${form['label']}$"] * labelled + [rf"$\displaystyle {form[side]}$" for side in ("printed", "derived")]
        for form in forms
    ]
    return [table([""] * labelled + ["printed", against], rows)]


def _equation(form: Entry, side: str) -> str:
    return f"{form['label']} = {form[side]}" if form["label"] else form[side]


def _witness(finding: Entry) -> str:
    typeset = finding["tex"]
    left, right = (f"${numeral_tex(side)}$" for side in finding["witness"]["sides"])
    place = f"At {inline(typeset['at'])}" if typeset["at"] else "Here"
    if len(typeset["at"]) < len(finding["witness"]["at"]):
        place = f"{place}, with every other symbol 1" if typeset["at"] else "With every symbol 1"
    if finding["witness"]["equilibrium"]:
        starred = any(name.endswith("_star") for name in finding["witness"]["at"])
        place += " (the starred states are an equilibrium)" if starred else " (an equilibrium)"
    if typeset["relation"] is None:
        return f"**Witness.** {place}, the printed form gives {left} and the other {right}."
    sides = f"the left side is {left}" + (
        "" if typeset["relation"].endswith(f" {right[1:-1]}") else f" and the right {right}"
    )
    return f"**Witness.** The claim needs ${typeset['relation']}$. {place}, {sides}."


def step_line(sentence: str, formula: str, proved: bool) -> str:
    return " ".join(filter(None, ["- ✓" if proved else "- Not proved:", prose(sentence), formula]))


def evidence(finding: Entry, notation: bool = False) -> str:
    """All that supports a verdict, and what follows from it."""
    typeset, confirmed = finding["tex"], finding["verdict"] == "confirmed"
    parts = _forms(typeset["forms"], typeset["against"], confirmed)
    if finding["printed"] and not typeset["forms"] and finding["basis"] in ("reading", "numeric"):
        parts += [
            f"As printed: {prose(finding['printed'])}. From the equations: {prose(finding['derived'] or 'nothing')}."
        ]
    if typeset["given"]:
        parts += [f"Judged for {typeset['given']}."]
    if finding["witness"]:
        parts += [_witness(finding)]
    if finding["condition"]:
        parts += [f"**It holds** for {typeset['condition']}."]
    if finding["steps"]:
        steps = zip(finding["steps"], typeset["steps"], strict=True)
        parts += ["\n".join(step_line(step["text"], formula, step["proved"]) for step, formula in steps)]
    if typeset["instead"]:
        parts += ["**Instead:**", f"$${typeset['instead']}$$"]
    if notation and typeset["notation"]:
        parts += [f"Here {inline(typeset['notation'])}."]
    if finding["relies_on"]:
        parts += [f"Relies on {prose('; '.join(finding['relies_on']))}."]
    return "\n\n".join([*parts, prose(finding["explanation"])]).strip()


def card(finding: Entry) -> str:
    """A finding as a notebook shows it."""
    impact = [IMPACTS[finding["impact"]]] if finding["impact"] else []
    head = " · ".join([f"**{verdict(finding)}**", f"`{finding['id']}`", prose(finding["where"]), *impact])
    body = f"{head}\n\n*{prose(finding['claim'])}*\n\n{evidence(finding)}".strip()
    return "\n".join(f"> {line}".rstrip() for line in body.splitlines())


def for_github(markdown: str) -> str:
    """Fence the maths, since GitHub applies Markdown inside plain dollars and splits tables at a bar."""

    def safe(formula: str) -> str:
        return formula.strip().replace("<", r"\lt ").replace(">", r"\gt ").replace("|", r"\vert ")

    markdown = re.sub(r"\$\$(.+?)\$\$", lambda match: f"```math\n{safe(match[1])}\n```", markdown)
    return re.sub(r"\$(.+?)\$", lambda match: f"$`{safe(match[1])}`$", markdown)


def settings(values: dict[str, str], sources: dict[str, str]) -> str:
    """A scenario's values, by whose they are."""
    titles = {"paper": "The paper's values", "ours": "Our values", "override": "Set for this run"}
    lists = {
        title: [f"`{name} = {x}`" for name, x in values.items() if sources[name] == key]
        for key, title in titles.items()
    }
    return "\n\n".join(f"**{title}:** {', '.join(pairs)}." for title, pairs in lists.items() if pairs)


def results(entry: Entry, names: dict[str, Entry]) -> str:
    """R0 and the equilibria of a scenario."""
    found = entry["equilibria"]
    r0 = (
        "There is no disease-free equilibrium, and so no $R_0$."
        if entry["r0"] is None
        else f"$R_0 = {numeral_tex(format(entry['r0'], '.6g'))}$."
    )
    count = f"{len(found)} non-negative {'equilibrium' if len(found) == 1 else 'equilibria'}"
    whole = (
        f"Exact solving gives {count}."
        if entry["equilibria_complete"]
        else f"A numerical search gives {count}; the list may be incomplete."
    )
    stability = {True: "stable", False: "unstable", None: "linearisation cannot tell"}
    rows = [
        [f"${names[name]['tex']}$", *(f"{each['state'][name]:.6g}" for each in found)]
        for name in (found[0]["state"] if found else ())
    ]
    return f"{r0} {whole}" + (
        "\n\n" + table(["", *(stability[each["stable"]] for each in found)], rows) if found else ""
    )
