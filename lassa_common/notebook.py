"""Everything that a paper's notebook imports. These names are the public interface; docs/helper.md lists them."""

from .audit import plots
from .audit.diagram import flow_diagram
from .audit.display import say, show, side_by_side, together, verify
from .audit.findings import Fault, Step, same
from .audit.manuscript import Study
from .audit.printed_equilibria import judge_dfe, judge_endemic
from .audit.printed_r0 import judge_bifurcation, judge_formula, judge_numbers
from .audit.record import Audit
from .audit.scenario import analyse
from .audit.typeset import listing, tex
from .harness.paper_file import read_paper
from .harness.parameters import read_scenario
from .maths.bifurcation import centre_manifold, null_vectors
from .maths.disease_free import disease_free
from .maths.equilibria import equilibria
from .maths.evaluate import floats, number
from .maths.expressions import derivative, let, names, substitute
from .maths.linear import characteristic, determinant, hurwitz, solve_linear
from .maths.model import Model
from .maths.polynomials import tidy
from .maths.regions import When
from .maths.reproduction import NextGeneration, sensitivity
from .maths.simulation import simulate

__all__ = [
    "Audit", "Fault", "Model", "NextGeneration", "Step", "Study", "When", "analyse", "centre_manifold",
    "characteristic", "derivative", "determinant", "disease_free", "equilibria", "floats", "flow_diagram",
    "hurwitz", "judge_bifurcation", "judge_dfe", "judge_endemic", "judge_formula", "judge_numbers", "let",
    "listing", "names", "null_vectors", "number", "plots", "read_paper", "read_scenario", "same", "say",
    "sensitivity", "show", "side_by_side", "simulate", "solve_linear", "substitute", "tex", "tidy", "together",
    "verify",
]  # fmt: skip
