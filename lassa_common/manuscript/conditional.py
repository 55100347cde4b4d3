"""A claim that fails in general and holds under a condition: two checks, joined in one finding."""

from ..algebra.regions import When
from ..audit.evidence import condition_of
from ..audit.findings import Fault, Finding
from ..display.markup import Entry


def conditional(failed: Finding, held: Finding, condition: When, fault: Fault) -> Finding:
    """The witness comes from the check that `failed`, and the proof from the one that `held` under the condition."""
    if failed.verdict != "refuted" or held.verdict == "refuted":
        return failed
    if held.verdict != "confirmed" or not failed.entry["witness"]:
        return held
    words, typeset = condition_of(condition)
    entry: Entry = failed.entry | {"verdict": "conditional", "condition": words, "example": None, "repair": None}
    entry |= {"impact": fault.impact, "cause": fault.cause, "explanation": fault.why}
    entry |= {key: held.entry[key] for key in ("steps", "relies_on")}
    entry["tex"] = failed.entry["tex"] | {"condition": typeset, "steps": held.entry["tex"]["steps"], "instead": None}
    if (entry["tex"].pop("repair", None) or {}).get("edits"):  # its forms are marked for a repair that is not needed
        entry["tex"]["forms"] = held.entry["tex"]["forms"]
    return Finding(entry, failed.witness)
