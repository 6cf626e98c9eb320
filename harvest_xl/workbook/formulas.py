"""The model as formula text, for cells and for the named LAMBDAs alike.

It mirrors `model.equations`. It uses only what Excel 2010, LibreOffice and Google Sheets share.
Arguments are formula text that needs no brackets around it: a name, an address or a number.
"""

from dataclasses import dataclass

from harvest_xl.model.domain import LEAST_VARIANCE, TIE_BREAK

# r* is found by bisecting its logarithm. Starting from 1, step k multiplies or divides by
# e^(32 / 2^k), so the steps span e^±32 and end within 1e-13 of the root, whatever the input.
SOLVER_STEPS = 48
_LOG_SPAN = 32


@dataclass(frozen=True)
class Harvest:
    k_h: str
    k_l: str
    rho: str

    def spread(self, r: str) -> str:
        season = f"{r}*{self.k_l}"
        return (
            f"SQRT(({self.k_h}-{self.rho}*{season})^2+(1-{self.rho}^2)*({season})^2"
            f"+{LEAST_VARIANCE:.0E})"
        )

    def lost(self, r: str, s: str | None = None) -> str:
        """Eq. 14. `s` may name a cell that already holds the spread."""
        s = s or self.spread(r)
        c = margin(r, s)
        return f"({s}*{density(c)}-({r}-1)*NORMSDIST(-{c}))"

    def complete(self, r: str, s: str | None = None) -> str:
        """Eq. 22."""
        return f"NORMSDIST({margin(r, s or self.spread(r))})"

    def spread_slope(self, r: str, s: str) -> str:
        return f"{self.k_l}*({r}*{self.k_l}-{self.rho}*{self.k_h})/{s}"

    def ratio(self, r: str) -> str:
        """Eq. 20: the cost ratio at which r is best."""
        s = self.spread(r)
        c = margin(r, s)
        return f"(NORMSDIST(-{c})-{density(c)}*{self.spread_slope(r, s)})"

    def solver_step(self, r: str, target: str, step: str) -> str:
        return f"{r}*EXP(IF({self.ratio(r)}>{target},{_LOG_SPAN},-{_LOG_SPAN})/2^{step})"

    def reachable(self, z: str) -> str:
        return f"{z}*{self.k_l}<1"

    def policy(self, z: str) -> str:
        """Eq. 22 solved for r, where z is NORMSINV of the probability."""
        h, season, rho = f"{z}*{self.k_h}", f"{z}*{self.k_l}", self.rho
        both = f"{h}*{season}"
        root = f"SQRT(ABS(({h}-{season})^2+2*(1-{rho})*{both}-(1-{rho}^2)*({both})^2))"
        top = f"(1-{rho}*{both}+{root})"
        return f"IF({z}>=0,{top}/(1-({season})^2),IF({h}>-1,(1-({h})^2)/{top},0))"


def margin(r: str, s: str) -> str:
    return f"({r}-1+{TIE_BREAK:.0E})/{s}"


def density(x: str) -> str:
    return f"NORMDIST({x},0,1,FALSE)"


def below_zero(k_l: str, chance: str) -> str:
    """The expected share of a normal season that lies below 0 days, given the `chance` of that."""
    return f"IF({k_l}>0,{k_l}*{density(f'1/{k_l}')}-{chance},0)"


def solved(last_step: str) -> str:
    """Rounding off the last step makes the roots 0 and 1 exact."""
    return f"ROUND({last_step},12)"


def cost(r: str, lost: str, c_h: str, c_r: str) -> str:
    """Eq. 18."""
    return f"(({c_h}+{c_r})*{lost}+{c_r}*({r}-1))"
