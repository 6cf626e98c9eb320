"""The model as formula text, for cells and for the named LAMBDAs alike.

It mirrors `model.equations`. It uses only what Excel 2010, LibreOffice and Google Sheets share.
Arguments are formula text that needs no brackets around it: a name, an address or a number.
"""

import math
from dataclasses import dataclass

from harvest_xl.model.domain import LEAST_VARIANCE, TIE_BREAK


@dataclass(frozen=True)
class Halving:
    """A search that bisects a rate's logarithm, and so ends in its steps whatever the input.

    Starting from 1, step k multiplies or divides by e^(log_span / 2^k).
    """

    steps: int
    log_span: int

    def next(self, r: str, too_slow: str, step: str) -> str:
        return f"{r}*EXP(IF({too_slow},{self.log_span},-{self.log_span})/2^{step})"

    def root(self, last: str) -> str:
        """One at the bottom of the span is 0. With enough steps, rounding makes 1 exact."""
        return f"IF({last}<{1.01 * math.exp(-self.log_span):.2E},0,ROUND({last},10))"


SOLVER = Halving(steps=42, log_span=24)  # for r*: to within 6e-12 of it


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

    def reachable(self, z: str) -> str:
        return f"{z}*{self.k_l}<1"

    def policy(self, z: str) -> str:
        """Eq. 22 solved for r, where z is NORMSINV of the probability."""
        h, season, rho = f"{z}*{self.k_h}", f"{z}*{self.k_l}", self.rho
        both = f"{h}*{season}"
        root = f"SQRT(ABS(({h}-{season})^2+2*(1-{rho})*{both}-(1-{rho}^2)*({both})^2))"
        top = f"(1-{rho}*{both}+{root})"
        return f"IF({z}>=0,{top}/(1-({season})^2),IF({h}>-1,(1-({h})^2)/{top},0))"


def spread_from_parts(r: str, k_l: str, link: str, scatter: str) -> str:
    """s, where cells hold rho k_h as `link` and the rest of k_h, which is above 0, as `scatter`."""
    return f"SQRT({scatter}^2+({r}*{k_l}-{link})^2)"


def ratio_from_parts(r: str, s: str, k_l: str, link: str) -> str:
    """Eq. 20, likewise."""
    c = f"(1-{r})/{s}"
    return f"NORMSDIST({c})-{density(c)}*{k_l}*({r}*{k_l}-{link})/{s}"


def margin(r: str, s: str) -> str:
    return f"({r}-1+{TIE_BREAK:.0E})/{s}"


def density(x: str) -> str:
    return f"NORMDIST({x},0,1,0)"


def below_zero(k_l: str, chance: str) -> str:
    """The expected share of a normal season that lies below 0 days, given the `chance` of that."""
    return f"IF({k_l}>0,{k_l}*{density(f'1/{k_l}')}-{chance},0)"


def cost(r: str, lost: str, c_h: str, c_r: str) -> str:
    """Eq. 18."""
    return f"(({c_h}+{c_r})*{lost}+{c_r}*({r}-1))"


def two_figures(x: str) -> str:
    """A positive number, rounded to two significant figures."""
    return f"ROUND({x},1-INT(LOG10({x})))"
