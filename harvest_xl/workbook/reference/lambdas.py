"""The worksheet functions as named LAMBDAs, made from the same text as the workbook's cells."""

import re
from dataclasses import dataclass

from harvest_xl.model.domain import RANGES
from harvest_xl.workbook import formulas
from harvest_xl.workbook.formulas import SOLVER, Harvest
from harvest_xl.workbook.kit.bounds import comparisons
from harvest_xl.workbook.kit.phrases import cases

_NEWER_FUNCTIONS = re.compile(r"\b(?=(?:LAMBDA|LET|REDUCE|SEQUENCE|ISOMITTED|MAP)\()")


def _variable(name: str) -> str:
    """One element's value, as a file stores a variable's name."""
    return f"_xlpm.one_{name}"


def _parameter(name: str) -> str:
    """Excel takes a bare r for a row reference."""
    return "_xlpm." + {"r": "r_value"}.get(name, name)


_R, _Z = _variable("r"), _variable("z")
_HARVEST = Harvest(*map(_variable, ("k_h", "k_l", "rho")))


@dataclass(frozen=True)
class Lambda:
    name: str
    purpose: str
    required: tuple[str, ...]  # each also takes an optional rho
    body: str

    @property
    def definition(self) -> str:
        """Stretches the arguments to one shape, then checks and calculates element by element."""
        names, rho = (*self.required, "rho"), _parameter("rho")
        given = [*map(_parameter, self.required), "_xlpm.link"]
        down, across, shape = "_xlpm.down", "_xlpm.across", "_xlpm.shape"
        fits = ",".join(
            f"OR({size}({x})=1,{size}({x})={whole})"
            for x in given
            for size, whole in (("ROWS", down), ("COLUMNS", across))
        )
        # A blank becomes "" here; stretched as it is, it would become 0.
        stretched = ",".join(f'IF({shape},IF({x}="","",{x}))' for x in given)
        each = f"LAMBDA({','.join(map(_variable, names))},{self._checked(names)})"
        text = (
            f"LAMBDA({','.join(given[:-1])},_xlop.rho,LET({given[-1]},IF(ISOMITTED({rho}),0,"
            f'IF({rho}="","",{rho})),'
            f"{down},MAX({','.join(f'IFERROR(ROWS({x}),1)' for x in given)}),"
            f"{across},MAX({','.join(f'IFERROR(COLUMNS({x}),1)' for x in given)}),"
            f"{shape},SEQUENCE({down},{across}),"
            f"IF(IFERROR(AND({fits}),TRUE),MAP({stretched},{each}),#VALUE!)))"
        )
        return _NEWER_FUNCTIONS.sub("_xlfn.", text)

    def _checked(self, names: tuple[str, ...]) -> str:
        """As in the add-in: the leftmost error or non-number decides, and then the ranges."""
        faults = []
        for x in map(_variable, names):
            faults += [(f"ISERROR({x})", x), (f"NOT(ISNUMBER({x}))", "#VALUE!")]
        inside = ",".join(b for name in names for b in comparisons(_variable(name), RANGES[name]))
        return cases(*faults, (f"AND({inside})", self.body), otherwise="#NUM!")


def _rstar() -> str:
    guess, step = _variable("guess"), _variable("step")
    body = SOLVER.next(guess, f"{_HARVEST.ratio(guess)}>{_variable('cost_ratio')}", step)
    last = f"REDUCE(1,SEQUENCE({SOLVER.steps}),LAMBDA({guess},{step},{body}))"
    return f"LET({_variable('last')},{last},{SOLVER.root(_variable('last'))})"


LAMBDAS = (
    Lambda(
        "HARVEST.RSTAR", "The rate of least expected cost.", ("k_h", "k_l", "cost_ratio"), _rstar()
    ),
    Lambda(
        "HARVEST.PCR",
        "The expected percentage of the crop recovered.",
        ("r", "k_h", "k_l"),
        f"100*(1-{_HARVEST.lost(_R)})",
    ),
    Lambda(
        "HARVEST.POLICY_R",
        "The rate that completes the harvest with this probability.",
        ("k_h", "k_l", "probability"),
        f"LET({_Z},NORMSINV({_variable('probability')}),"
        f"IF({_HARVEST.reachable(_Z)},{_HARVEST.policy(_Z)},#NUM!))",
    ),
    Lambda(
        "HARVEST.PCCH",
        "The chance of a complete harvest, from 0 to 1.",
        ("r", "k_h", "k_l"),
        _HARVEST.complete(_R),
    ),
    Lambda(
        "HARVEST.COST",
        "The expected cost per ton of average crop.",
        ("r", "k_h", "k_l", "c_h", "c_r"),
        formulas.cost(_R, _HARVEST.lost(_R), _variable("c_h"), _variable("c_r")),
    ),
)
