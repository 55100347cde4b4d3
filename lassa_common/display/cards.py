"""A finding in sentences, from its entry in the record. A notebook shows them as a card, and a report as a letter."""

import re

from .markup import (
    IMPACTS,
    Entry,
    aligned,
    code,
    inline,
    is_ours,
    joined,
    large,
    numeral_tex,
    paragraphs,
    prose,
    table,
    verdict,
)

SPACED_COMMA, AS_PRINTED = r",\; ", r"\text{printed and derived}"


def stated(finding: Entry) -> str:
    """The claim, never without whose it is."""
    ours = "We state" if finding["verdict"] == "confirmed" else "We tested"
    return f"{ours if is_ours(finding) else 'The paper states'}: *{prose(finding['claim'])}*"


def edits(finding: Entry) -> str:
    return ", and ".join((finding["tex"].get("repair") or {}).get("edits", ()))


def repair(finding: Entry, brief: bool = False) -> str:
    if words := edits(finding):
        return f"**{words[0].upper()}{words[1:]}.**"
    if finding["tex"].get("repair") is None or finding["verdict"] != "refuted":
        return ""
    if finding["origin"] == "copy-or-paper":  # our copy may have lost more than an edit would restore
        return "No small edit repairs it."
    return "It is not a simple typo." if brief else "No small edit repairs it, so it is not a simple typo."


def stated_with_repair(finding: Entry) -> str:
    """A repair leads, since it is the whole story of a slip."""
    return joined(repair(finding), stated(finding)) if edits(finding) else joined(stated(finding), repair(finding))


def is_number(finding: Entry) -> bool:
    """A printed number is its own witness."""
    return finding["tex"]["sides"] == [finding["printed"], finding["derived"]]


def sides(form: Entry) -> tuple[str, str]:
    return form["printed"], form.get("repaired") or form["derived"]


def labelled(form: Entry, formula: str) -> str:
    return large(joined(form["label"], formula, by=r"\text{:}\; "))


def forms(finding: Entry, most: int = 4) -> str:
    """What is printed and what we find: one above the other, or several short ones in a table."""
    every, holds = finding["tex"]["forms"], finding["verdict"] == "confirmed"
    if not (shown := every[:most]):
        if holds or finding["basis"] not in ("reading", "numeric") or not finding["printed"]:
            return ""
        found = finding["derived"] and f"From the equations: {prose(finding['derived'])}."
        return joined(f"In the paper: {prose(finding['printed'])}.", found)
    names = ["printed", "repaired" if edits(finding) else finding["tex"]["against"]]
    if holds and (len(shown) > 1 or shown[0]["printed"] == shown[0]["derived"]):
        parts = [aligned((rf"{form['label'] or AS_PRINTED}\text{{:}} \quad &", form["printed"]) for form in shown)]
    elif len(shown) > 1 and not any(form["wide"] for form in shown):
        rows = [[inline(filter(None, [form["label"]])), *map(large, sides(form))] for form in shown]
        parts = [table(["", *names], rows)]
    else:
        parts = [
            aligned(
                (rf"{form['label'] and form['label'] + SPACED_COMMA}\text{{{name}:}} \quad &", side)
                for name, side in zip(names, sides(form), strict=True)
            )
            for form in shown
        ]
    rest = f"The two {'agree' if holds else 'differ'} in {len(every) - most} more entries, which the record holds."
    return paragraphs(*parts, rest * (len(every) > most))


def hypotheses(finding: Entry) -> str:
    opening = "It is shown" if finding["verdict"] == "confirmed" else "We test it"
    return f"{opening} for {finding['tex']['given']}." if finding["tex"]["given"] else ""


def remedy(finding: Entry) -> str:
    """What is true in place of a claim that fails."""
    condition, instead = finding["tex"]["condition"], finding["tex"]["instead"]
    opening = f"The claim holds for {condition}." if condition else ""
    return joined(opening, instead and f"{'In general we find' if condition else 'We find instead'} {large(instead)}.")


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
        return f"{point}, the printed form{entry} gives ${left}$, against ${right}$."
    if typeset["forms"] and finding["derived"] and not typeset["instead"]:  # said to be equivalent
        return f"{point}, one of the two inequalities holds and the other fails."
    other = "" if typeset["relation"].endswith(f" {right}") else f" and the right ${right}$"
    return f"The claim needs ${typeset['relation']}$. {point}, the left side is ${left}${other}."


def example(finding: Entry, most: int = 100) -> str:
    if not (found := finding.get("example")):
        return ""
    changes = finding["tex"]["example"]["at"]
    listed = f", with {inline(changes)}" * (0 < len(changes) <= most) + ", with some changes" * (len(changes) > most)
    return f"**At {prose(found['values'])}**{listed}. {prose(found['effect'])}"


def step_line(sentence: str, formula: str, proved: bool) -> str:
    return joined("- ✓" if proved else "- Not proved:", prose(sentence), formula)


def steps(finding: Entry) -> str:
    """A formula with no words of its own completes the sentence before it, if that is unfinished."""
    lines: list[str] = []
    unfinished = False
    for step, formula in zip(finding["steps"], finding["tex"]["steps"], strict=True):
        if unfinished and step["proved"] and not step["text"]:
            lines[-1] += f"{';' * lines[-1].endswith('$')} {formula}"
        else:
            lines.append(step_line(step["text"], formula, step["proved"]))
            unfinished = step["proved"] and step["text"][-1:] not in ("", ".")
    return re.sub(r"\$(.+?)\$", lambda match: large(match[1]), "\n".join(lines))


def relies_on(finding: Entry) -> str:
    *others, last = finding["relies_on"] or [""]
    return last and f"The argument relies on {prose(joined(', '.join(others), last, by=' and '))}."


def is_theorem(finding: Entry) -> bool:
    """Whether it is confirmed by an argument, which a row of a table cannot show."""
    return finding["verdict"] == "confirmed" and len(finding["steps"]) + bool(finding["relies_on"]) > 1


def headline(finding: Entry, name: str) -> str:
    return f"**{verdict(finding)}** · {name} · {prose(finding['where'])}"


def passage(finding: Entry, name: str, brief: bool = False) -> str:
    """A whole finding, or with `brief` only its claim and explanation."""
    impact = finding["verdict"] in ("refuted", "conditional") and not is_ours(finding) and IMPACTS[finding["impact"]]
    failure = not is_number(finding) and witness(finding)
    claim = joined(stated_with_repair(finding), not failure and hypotheses(finding))
    compared = not brief and forms(finding, most=12 if finding["verdict"] == "confirmed" else 4)
    evidence = [
        failure and joined("**Witness.**", hypotheses(finding), failure),
        example(finding),
        joined(remedy(finding), relies_on(finding)),
        steps(finding),
    ]
    return paragraphs(
        joined(headline(finding, name), impact, by=" · "),
        joined(
            claim,
            compared,
            prose(finding["explanation"]),
            by="\n\n" if compared or finding["verdict"] != "confirmed" else " ",
        ),
        *evidence * (not brief),
    )


def card(finding: Entry, brief: bool = False) -> str:
    return "\n".join(f"> {line}".rstrip() for line in passage(finding, code(finding["id"]), brief).splitlines())
