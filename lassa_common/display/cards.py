"""A finding in sentences, from its entry in the record. A notebook shows them as a card, and a report as a letter."""

from .markup import (
    IMPACTS,
    Entry,
    aligned,
    code,
    inline,
    is_ours,
    joined,
    large,
    mentions,
    numeral_tex,
    paragraphs,
    prose,
    table,
    verdict,
)


def stated(finding: Entry) -> str:
    """The claim, never without whose it is."""
    ours = "We state" if finding["verdict"] == "confirmed" else "We tested"
    return f"{ours if is_ours(finding) else 'The paper states'}: *{prose(finding['claim'])}*"


def edits(finding: Entry) -> str:
    return ", and ".join((finding["tex"].get("repair") or {}).get("edits", ()))


def repair(finding: Entry) -> str:
    if words := edits(finding):
        return f"**{words[0].upper()}{words[1:]}.**"
    if finding["tex"].get("repair") is None or finding["verdict"] != "refuted":
        return ""
    return "No small edit repairs it" + ("." if finding["origin"] == "copy-or-paper" else ", so it is not a typo.")


def is_number(finding: Entry) -> bool:
    """A printed number is its own witness."""
    return finding["tex"]["sides"] == [finding["printed"], finding["derived"]]


def sides(form: Entry) -> tuple[str, str]:
    return form["printed"], form.get("repaired") or form["derived"]


def forms(finding: Entry, most: int = 4) -> str:
    """What is printed and what we find: one above the other, or several short ones in a table."""
    shown = finding["tex"]["forms"][:most]
    if not shown:
        worded = finding["printed"] and finding["basis"] in ("reading", "numeric") and finding["verdict"] != "confirmed"
        found = f"; from the equations: {prose(finding['derived'])}" if finding["derived"] else ""
        return f"In the paper: {prose(finding['printed'])}{found}." if worded else ""
    names = ["printed", "repaired" if shown[0].get("repaired") else finding["tex"]["against"]]
    if finding["verdict"] == "confirmed" and all(form["printed"] == form["derived"] for form in shown):
        names = [" and ".join(names)]
    if len(shown) > 1 and not any(form["wide"] for form in shown):
        rows = [[inline(filter(None, [form["label"]])), *map(large, sides(form)[: len(names)])] for form in shown]
        parts = [table(["", *names], rows)]
    else:
        parts = [
            aligned(
                (rf"\text{{{name}:}} \quad {form['label']} &{'=' * bool(form['label'])}", side)
                for name, side in zip(names, sides(form), strict=False)
            )
            for form in shown
        ]
    rest = inline(form["label"] for form in finding["tex"]["forms"][most:][:12])
    rest += " and others" * (len(finding["tex"]["forms"]) > most + 12)
    return paragraphs(
        *parts, rest and f"The two also {'agree' if names[1:] == [] or not finding['impact'] else 'differ'} in {rest}."
    )


def hypotheses(finding: Entry) -> str:
    given = finding["tex"]["given"]
    if not given:
        return ""
    return (
        f"This is shown for {given}." if finding["verdict"] == "confirmed" else f"We take the claim to be for {given}."
    )


def remedy(finding: Entry) -> str:
    """What is true in place of a claim that fails."""
    condition, instead = finding["tex"]["condition"], finding["tex"]["instead"]
    return joined(condition and f"It holds for {condition}.", instead and f"We find instead {large(instead)}.")


def witness_point(finding: Entry) -> str:
    typeset, witness = finding["tex"], finding["witness"]
    place = f"At {inline(typeset['at'])}" if typeset["at"] else "Here"
    if len(typeset["at"]) < len(witness["at"]):
        place = f"{place}, with all other values 1" if typeset["at"] else "With all values 1"
    if witness["equilibrium"]:
        starred = any(name.endswith("_star") for name in witness["at"])
        place += " (the starred states are an equilibrium)" if starred else " (an equilibrium)"
    return place


def witness(finding: Entry, point: str = "") -> str:
    """`point` replaces the list of values, where the reader has met it already."""
    if not finding["witness"]:
        return ""
    typeset, point = finding["tex"], point or witness_point(finding)
    left, right = map(numeral_tex, typeset["sides"])
    if typeset["relation"] is None:
        entry = f" of ${typeset['forms'][0]['label']}$" if len(typeset["forms"]) > 1 else ""
        return f"{point}, the printed form{entry} gives ${left}$ and should give ${right}$."
    other = "" if typeset["relation"].endswith(f" {right}") else f" and the right ${right}$"
    return f"The claim needs ${typeset['relation']}$. {point}, the left side is ${left}${other}."


def example(finding: Entry) -> str:
    if not (found := finding.get("example")):
        return ""
    changes = inline(finding["tex"]["example"]["at"])
    return f"**At {prose(found['values'])}**{changes and ', with '}{changes}: {prose(found['effect'])}"


def step_line(sentence: str, formula: str, proved: bool) -> str:
    return joined("- ✓" if proved else "- Not proved:", prose(sentence), formula)


def steps(finding: Entry) -> str:
    pairs = zip(finding["steps"], finding["tex"]["steps"], strict=True)
    return "\n".join(step_line(step["text"], formula, step["proved"]) for step, formula in pairs)


def relies_on(finding: Entry) -> str:
    return f"This relies on {prose('; '.join(finding['relies_on']))}." if finding["relies_on"] else ""


def is_theorem(finding: Entry) -> bool:
    """Whether it is confirmed by an argument, which a row of a table cannot show."""
    return finding["verdict"] == "confirmed" and len(finding["steps"]) + bool(finding["relies_on"]) > 1


def notation(findings: list[Entry], markdown: str) -> str:
    """What the findings' abbreviations stand for, if the Markdown uses them."""
    formulas = dict.fromkeys(formula for finding in findings for formula in finding["tex"]["notation"])
    used = inline(formula for formula in formulas if mentions(markdown, formula.partition(" = ")[0]))
    return used and f"Here {used}."


def card(finding: Entry) -> str:
    impact = finding["verdict"] in ("refuted", "conditional") and not is_ours(finding) and IMPACTS[finding["impact"]]
    failure = "" if is_number(finding) else witness(finding)
    body = paragraphs(
        joined(f"**{verdict(finding)}**", code(finding["id"]), prose(finding["where"]), impact, by=" · "),
        joined(stated(finding), repair(finding), hypotheses(finding)),
        forms(finding, most=12 if finding["verdict"] == "confirmed" else 4),
        failure and f"**Witness.** {failure}",
        example(finding),
        remedy(finding),
        steps(finding),
        joined(prose(finding["explanation"]), relies_on(finding)),
    )
    return "\n".join(f"> {line}".rstrip() for line in body.splitlines())
