"""The models of a record as SBML Level 3, with their values."""

import re
from pathlib import Path

import libsbml

from .collection import Record
from .outputs import Job, write

_SPELLING = {"**": "^", "log(": "ln(", "Max(": "max(", "Min(": "min("}
_UNIT = "dimensionless"  # the papers give no units


def export(jobs: list[Job], folder: Path, with_index: bool) -> None:
    for job in jobs:
        for form in job.record["models"]:
            write(folder / f"{job.name}{f'-{form}' * with_index}.xml", document(job.record, form))


def document(record: Record, form: str) -> str:
    """States are species with rate rules. A value that the record lacks is left unset."""
    sbml = libsbml.SBMLDocument(3, 2)
    model, values, odes = sbml.createModel(), record["parameters"], dict(record["models"][form])
    model.setName(f"{record['about']['title']} ({form})")
    for setter in (model.setTimeUnits, model.setSubstanceUnits, model.setExtentUnits):
        setter(_UNIT)
    place = "population" + "_" * max(map(len, record["names"])) * ("population" in record["names"])
    _set(model.createCompartment(), Id=place, Constant=True, Size=1.0, SpatialDimensions=3, Units=_UNIT)
    for name in record["names"]:
        if name in odes:
            _set(model.createSpecies(), Id=name, Compartment=place, InitialAmount=values.get(f"initial_{name}"),
                 HasOnlySubstanceUnits=True, BoundaryCondition=False, Constant=False)  # fmt: skip
        else:
            _set(model.createParameter(), Id=name, Value=values.get(name), Constant=True, Units=_UNIT)
    for state, rate in odes.items():
        formula = re.sub("|".join(map(re.escape, _SPELLING)), lambda match: _SPELLING[match[0]], rate)
        # Given the model, the parser reads a name such as pi or time as the model's own.
        tree = libsbml.parseL3FormulaWithModel(re.sub(r"(?<!\w)(\d+)(?!\w)", rf"(\1.0 {_UNIT})", formula), model)
        if tree is None:
            raise ValueError(f"libSBML cannot read the rate of {state}: {libsbml.getLastParseL3Error()}")
        _set(model.createRateRule(), Variable=state, Math=tree)
    return libsbml.writeSBMLToString(sbml)


def _set(element: object, **attributes: object) -> None:
    for attribute, value in attributes.items():
        if value is not None and getattr(element, f"set{attribute}")(value) != libsbml.LIBSBML_OPERATION_SUCCESS:
            raise ValueError(f"libSBML refused {attribute} = {value}")
