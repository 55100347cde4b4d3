"""The parts of a record that are not findings, as Markdown tables: values, results and errata."""

from collections import Counter
from collections.abc import Iterable, Sequence

from . import cards
from .markup import Entry, code, escape, inline, joined, large, numeral_tex, paragraphs, prose, table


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
        label: [code(f"{k} = {x}") for k, x in values.items() if k not in names and sources[k] == key]
        for key, label in whose.items()
    }
    run = "; ".join(f"{', '.join(pairs)} ({label})" for label, pairs in rest.items() if pairs)
    header = ["symbol", *["meaning"] * explained, "value", "whose"]
    return paragraphs(table(header, rows), run and f"For time courses: {run}.")


def realistic(entry: Entry) -> str:
    """What some values imply, beside the published ranges."""
    rows = [
        [
            x["quantity"],
            large(x["formula"]),
            x["value"],
            f"{x['range']} ({x['source']})",
            "yes" if x["within"] else "no",
        ]
        for x in entry["rows"]
    ]
    return paragraphs(
        table(["quantity", "in the model", f"at {prose(entry['name'])}", "for Lassa fever", "within"], rows),
        f"Rates are per {entry['unit']}{', the unit of time that fits best' * entry['unit_fitted']}. Ranges that are"
        " not ours span the central estimates in the epireview database (Pathogen Epidemiology Review Group, Imperial"
        " College London; mrc-ide/epireview, CC0). We have not opened its studies.",
    )


def threshold(entry: Entry) -> str:
    r0, averaged = entry["r0"], entry.get("r0_averaged")
    return joined(
        "We have no value of $R_0$." if r0 is None else f"$R_0 = {_figure(r0)}$.",
        averaged is not None and f"Averaged over a period, the model has $R_0 = {_figure(averaged)}$.",
    )


def results(entry: Entry, names: dict[str, Entry]) -> str:
    """R0, the equilibria and the sensitivity indices of a scenario."""
    if "r0_averaged" in entry:
        return _seasonal(entry, names)
    found = entry["equilibria"]
    count = f"{len(found)} non-negative {'equilibrium' if len(found) == 1 else 'equilibria'}"
    complete = entry["equilibria_complete"]
    method = f"Exact solving gives {count}." if complete else f"A numerical search gives {count}, and may miss some."
    stability = {True: "stable", False: "unstable", None: "linearisation cannot tell"}
    states = found[0]["state"] if found else ()
    rows = [[f"${names[x]['tex']}$", *(f"{each['state'][x]:.6g}" for each in found)] for x in states]
    indices = inline(f"N_{{{names[x]['tex']}}} = {_figure(n, 4)}" for x, n in entry["sensitivity"].items() if n)
    return paragraphs(
        joined(threshold(entry), (found or complete) and method),
        table(["", *(stability[each["stable"]] for each in found)], rows),
        indices and f"The sensitivity indices $N$ of $R_0$ that are not zero: {indices}.",
    )


def _seasonal(entry: Entry, names: dict[str, Entry]) -> str:
    both = [entry["sensitivity"], entry.get("sensitivity_averaged", {})]
    rows = {"$R_0$": [entry["r0"], entry["r0_averaged"]]}
    rows |= {f"index of ${names[x]['tex']}$": [each.get(x) for each in both] for x in both[0] | both[1]}
    return table(
        ["", "with seasons", "averaged over a period"],
        [
            [label, *("not found" if x is None else f"${_figure(x)}$" for x in pair)]
            for label, pair in rows.items()
            if any(pair) or label == "$R_0$"
        ],
    )


def _figure(x: float, digits: int = 6) -> str:
    return numeral_tex(f"{x:.{digits}g}")


def errata(rows: Sequence[Entry], findings: Iterable[Entry]) -> str:
    """Each place with its correction. A side that a row leaves out is its finding's own."""
    by_id = {finding["id"]: finding for finding in findings}
    places = Counter(row["where"] for row in rows)
    sentences = Counter(by_id[row["id"]]["where"] for row in rows if "words" in (row["corrected"] or ()))
    lines = []
    for row in rows:
        finding = by_id[row["id"]]
        place = prose(row["where"]) + " †" * (finding["origin"] == "copy-or-paper")
        ambiguous = places[row["where"]] > 1 or sentences[finding["where"]] > 1
        lines.append([place, _correction(row, finding, ambiguous)])
    dagger = any(place.endswith("†") for place, _ in lines) and "† The fault may lie in our copy alone."
    return paragraphs(table(["place", "correction"], lines), dagger)


def _correction(row: Entry, finding: Entry, ambiguous: bool) -> str:
    """The author has the paper, so what it prints is repeated only where the place would not find it."""
    forms, new, old = finding["tex"]["forms"], row["corrected"] or {}, row["printed"] or {}
    if "words" in new:
        old = old or {"words": finding["claim"]} if ambiguous else old
        printed = old and (f"*{prose(old['words'])}*" if "words" in old else f"{large(old['tex'])}.")
        return joined(printed and f"Printed: {printed}<br>Corrected:", prose(new["words"]))
    if cards.edits(finding) and (not new or new["tex"] == forms[0]["derived"]):
        marked = f", giving {large(cards.sides(forms[0])[1])}" * (len(forms) == 1 and not forms[0]["wide"])
        return f"{cards.repair(finding).strip('*.')}{marked}."
    if new or len(forms) == 1:
        text = large(new.get("tex") or forms[0]["derived"])
        label = f"${forms[0]['label']}$" if len(forms) == 1 and forms[0]["label"] and not (new or old) else ""
    else:
        text = "; ".join(cards.labelled(form, form["derived"]) for form in forms[:4])
        text, label = text + f"; and {len(forms) - 4} more entries, which the record holds" * (len(forms) > 4), ""
    if cards.is_number(finding) and not old:
        old, label = {"tex": forms[0]["printed"]}, label * ambiguous
    printed = old and f"for {large(old['tex']) if 'tex' in old else '*' + prose(old['words']) + '*'}"
    sentence = joined(label and f"in {label},", printed, f"read {text}.")
    return sentence[0].upper() + sentence[1:]
