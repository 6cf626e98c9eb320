"""What a plant loses of a year's crop, as formula text. It mirrors `model.shortfall`.

A rate is written as r, the share of the crop that it presses in an average season. The season is a
bell curve floored at 0 days, or else the recorded seasons, each as likely as another.
"""

from dataclasses import dataclass, replace

from harvest_xl.model.domain import TIE_BREAK
from harvest_xl.workbook import formulas
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Column, Sheet

# Summing over the recorded seasons in one cell needs the normal distribution of a whole range,
# which some programs' NORMSDIST refuses. So its tails are written with operators alone:
#
#     1e200 ^ (1 / (1 + z²/900) − 1)  ×  Σ weight / (1 + |z|/6) ^ power
#
# The first factor is close to exp(−z²/2), but cannot underflow, which LibreOffice refuses. The
# weights are least-squares fits from z = 0 to 8, good to 5e-9: tests/support/tail_weights.py.
TAIL_WEIGHTS = {
    "chance": [
        -15.64906689998, 128.79523275922, -463.3056808667, 959.44491447807, -1249.68933224094,
        1047.92953113338, -551.37515735529, 166.06081603515, -21.71125704466,
    ],
    "loss": [
        -0.49003845615, 2.01950568008, 0.12660784046, -16.21519820977, 44.92846551723,
        -62.31974151539, 50.84450185869, -23.75304999588, 5.25788956521,
    ],
}  # fmt: skip
TAIL_TERMS = len(TAIL_WEIGHTS["loss"])
NO_CROP = -99  # the crop of a spare row, in deviations: nothing of it is ever lost


def write_tail(sheet: Sheet) -> None:
    sheet.heading("The bell curve's tails, as a series")
    columns = [
        Column("power", "Power", [-n for n in range(1, TAIL_TERMS + 1)], theme.PLAIN),
        Column("chance", "Weight, for the chance beyond z", TAIL_WEIGHTS["chance"], theme.RATIO),
        Column("loss", "Weight, for the average excess over z", TAIL_WEIGHTS["loss"], theme.RATIO),
    ]
    sheet.table("series", TAIL_TERMS, columns, across=True)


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
        r, s = f"[r_{key}]", f"[s_{key}]"
        z = self._shortfall(r)
        recorded = (
            f"{self['scatter']}/{self['years']}"
            f"*(SUMPRODUCT(({z}>0)*{z})+SUMPRODUCT({_tail(z, 'loss')}))"
        )
        share = self._either(recorded, f"{bell_lost(r, s)}-{r}*{self['below']}")
        columns = [
            Column(
                f"r_{key}", f"{title}: r", f"=({rate})/{self['unit_rate']}/{scale}", theme.RATIO
            ),
            Column(f"s_{key}", "s", f"={self.spread(r)}", theme.RATIO),
            Column(
                f"lost_{key}",
                "Crop lost",
                f"={self['base_crop']}*{scale}*MAX(0,{share})",
                theme.AMOUNT,
            ),
        ]
        if chance:
            bell = f"NORMSDIST((1-{r}-{TIE_BREAK:.0E})/{s})"
            caught = self._either(self._caught(r, f"({self.crops}<>{NO_CROP})"), bell)
            columns.append(Column(f"caught_{key}", "Caught", f"={caught}", theme.FINE_PERCENT))
        return columns

    def spread(self, r: str) -> str:
        return formulas.spread_from_parts(r, self["k_l"], self["link"], self["scatter"])

    def use(self, r: str, s: str) -> str:
        """The share of a little more capacity that would be used: Eq. 20, for these seasons."""
        bell = formulas.ratio_from_parts(r, s, self["k_l"], self["link"])
        recorded = f"{self._caught(r, self.lengths)}*{self['scatter']}"
        return self._either(recorded, f"{bell}+{self['below']}")

    def _either(self, recorded: str, bell: str) -> str:
        return f"IF({self['recorded']}=1,{recorded},{bell})"

    def _shortfall(self, r: str) -> str:
        return f"({self.crops}-{r}*{self.lengths})"

    def _caught(self, r: str, weight: str) -> str:
        """Φ(z) is ½ ± (½ − the tail), and each term of the series takes its share of that ½."""
        z = self._shortfall(r)
        from_half = f"(2*({z}>0)-1)*(1/{2 * TAIL_TERMS}-{_tail(z, 'chance')})"
        return f"0.5+SUMPRODUCT({weight}*{from_half})/{self['years']}"


def bell_lost(r: str, s: str) -> str:
    """Eq. 14."""
    c = f"(1-{r})/{s}"
    return f"{s}*{formulas.density(c)}+(1-{r})*NORMSDIST({c})"


def _tail(z: str, kind: str) -> str:
    """A row a season and a column a term."""
    return f"1E+200^(1/(1+{z}^2/900)-1)*series_{kind}*(1+({z}^2)^0.5/6)^series_power"


# The lengths and crops are divided by `scatter` already, so a shortfall comes out in deviations.
EACH = Outlook("[next.{}]", "[past.span:]", "[past.expected:]")
HERE = replace(EACH, scope="[{}]")  # in a table that has the COPIED columns
COPIED = [
    Column(key, key, f"=[next.{key}]", theme.RATIO)
    for key in ("base_crop", "unit_rate", "k_l", "link", "scatter", "below", "recorded", "years")
]
PICKED = Outlook("picked_{}", "recorded_span", "recorded_expected")
