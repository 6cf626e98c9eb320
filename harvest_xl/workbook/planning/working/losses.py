"""The plan's arithmetic as formula text: what a plant loses of next year's crop.

A rate is written as r, the share of the crop that it presses in an average season. The season is a
bell curve floored at 0 days, or else the recorded seasons, each as likely as another.
"""

from dataclasses import dataclass

from harvest_xl.workbook.formulas import Harvest
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Column, Sheet

# Summing over the recorded seasons in one cell needs the normal distribution of a whole range,
# which some programs' NORMSDIST refuses. So its tails are written with operators alone, as
# exp(−z²/2) Σ weight / (1 + z/5)^power. The weights are least-squares fits, good to 1e-10.
_CHANCE_WEIGHTS = [
    0.079936440946, 0.083168687782, 0.031276504398, 0.29405877667, -0.542805069265,
    1.035574609372, -0.946795022044, 0.583749852947, -0.118164780857,
]  # fmt: skip
_LOSS_WEIGHTS = [
    -0.023726807274, 0.293438070204, -1.401740009432, 4.328017717542, -8.045754569298,
    10.019173494372, -7.699439635217, 3.52095701774, -0.591982998207,
]  # fmt: skip
TAIL_TERMS = len(_CHANCE_WEIGHTS)
NO_CROP = -99  # the crop of a spare row: nothing of it is ever lost


def write_tail(sheet: Sheet) -> None:
    sheet.heading("The bell curve's tails, as a series")
    columns = [
        Column("power", "Power", [-n for n in range(1, TAIL_TERMS + 1)], theme.PLAIN),
        Column("chance", "Weight, for the chance beyond z", _CHANCE_WEIGHTS, theme.RATIO),
        Column("loss", "Weight, for the average excess over z", _LOSS_WEIGHTS, theme.RATIO),
    ]
    sheet.table("tail", TAIL_TERMS, columns, across=True)


@dataclass(frozen=True)
class Outlook:
    """How formulas name one region's figures from the table `next`, and its recorded seasons."""

    scope: str
    lengths: str  # each as a share of their average
    crops: str  # the crop to expect with each, as a share of its average

    def __getitem__(self, key: str) -> str:
        return self.scope.format(key)

    def columns(
        self, key: str, title: str, rate: str, scale: str, chance: bool = False
    ) -> list[Column]:
        """`lost_<key>`, a year's loss at this rate with the crop `scale` times as large.

        With `chance`, also `caught_<key>`: how often the season ends before the work does.
        """
        r, s, bell = f"[r_{key}]", f"[s_{key}]", self._bell
        gap = self._gap(r)
        recorded = (
            f"(SUMPRODUCT(({gap}>0)*{gap})+{self['scatter']}*SUMPRODUCT({self._tail(r, 'loss')}))"
            f"/{self['years']}"
        )
        share = self._either(recorded, f"{bell.lost(r, s)}-{r}*{self['below']}")
        lost = f"={self['base_crop']}*{scale}*MAX(0,{share})"
        columns = [
            Column(
                f"r_{key}", f"{title}: r", f"=({rate})/{self['unit_rate']}/{scale}", theme.RATIO
            ),
            Column(f"s_{key}", "s", f"={bell.spread(r)}", theme.RATIO),
            Column(f"lost_{key}", "Crop lost", lost, theme.AMOUNT),
        ]
        if chance:
            caught = self._either(self._share_caught(r, "1"), f"1-{bell.complete(r, s)}")
            columns.append(Column(f"caught_{key}", "Caught", f"={caught}", theme.FINE_PERCENT))
        return columns

    def use(self, r: str) -> str:
        """The share of a little more capacity that would be used: Eq. 20, for these seasons."""
        bell = f"{self._bell.ratio(r)}+{self['below']}"
        return self._either(self._share_caught(r, self.lengths), bell)

    @property
    def _bell(self) -> Harvest:
        return Harvest(self["k_h"], self["k_l"], self["rho"])

    def _either(self, recorded: str, bell: str) -> str:
        return f"IF({self['recorded']}=1,{recorded},{bell})"

    def _gap(self, r: str) -> str:
        return f"({self.crops}-{r}*{self.lengths})"

    def _share_caught(self, r: str, weight: str) -> str:
        short = f"({self._gap(r)}>0)"
        return (
            f"(SUMPRODUCT({weight}*{short})"
            f"+SUMPRODUCT({weight}*(1-2*{short})*{self._tail(r, 'chance')}))/{self['years']}"
        )

    def _tail(self, r: str, kind: str) -> str:
        """A row a season and a column a term. z stops at 8: some programs refuse underflow."""
        z_squared = f"({self._gap(r)}/{self['scatter']})^2"
        bell = f"EXP(-0.5)^(64+({z_squared}-64)*({z_squared}<64))"
        return f"{bell}*tail_{kind}*(1+({z_squared})^0.5/5)^tail_power"


EACH = Outlook("[next.{}]", "[past.length:]", "[past.centre:]")
PICKED = Outlook("picked_{}", "recorded_length", "recorded_centre")
