"""Everything that a paper's notebook imports. These names are the public interface; docs/helper.md lists them."""

import gc

from .algebra.evaluate import floats, number
from .algebra.expressions import derivative, let, names, substitute
from .algebra.linear import characteristic, determinant, hurwitz, solve_linear
from .algebra.polynomials import tidy
from .algebra.regions import When
from .audit.errata import Erratum
from .audit.findings import Example, Fault, Step, same
from .audit.parameters import read_scenario
from .audit.record import Audit
from .audit.scenario import analyse
from .audit.summaries import side_by_side, together, verify
from .display import plots
from .display.cells import say, show
from .display.flow_diagram import flow_diagram
from .display.typeset import listing, tex
from .manuscript.figures import draw
from .manuscript.injected_paper import read_paper
from .manuscript.judges import judge_bifurcation, judge_dfe, judge_endemic, judge_formula, judge_numbers, judge_printed
from .manuscript.study import Study
from .models.bifurcation import centre_manifold, null_vectors
from .models.disease_free import disease_free
from .models.equilibria import equilibria
from .models.model import Model
from .models.reproduction import NextGeneration, sensitivity
from .models.simulation import simulate

gc.freeze()  # the libraries are no garbage, and sweeping them would take a tenth of a notebook's time

__all__ = [
    "Audit", "Erratum", "Example", "Fault", "Model", "NextGeneration", "Step", "Study", "When", "analyse",
    "centre_manifold", "characteristic", "derivative", "determinant", "disease_free", "draw", "equilibria", "floats",
    "flow_diagram", "hurwitz", "judge_bifurcation", "judge_dfe", "judge_endemic", "judge_formula", "judge_numbers",
    "judge_printed", "let", "listing", "names", "null_vectors", "number", "plots", "read_paper", "read_scenario",
    "same", "say", "sensitivity", "show", "side_by_side", "simulate", "solve_linear", "substitute", "tex", "tidy",
    "together", "verify",
]  # fmt: skip
