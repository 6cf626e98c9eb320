"""How cold a frost is."""

import re
from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Threshold:
    degrees: float
    unit: str

    @classmethod
    def parse(cls, text: str) -> Self:
        """A bare number below 10 is in °C."""
        match = re.fullmatch(r"(-?\d{1,2}(?:[.,]\d+)?) ?°?([FC]?)", text.upper().replace("−", "-"))
        if not match:
            raise ValueError(f"{text!r} is not a temperature, such as 28 or -2.2")
        degrees = float(match[1].replace(",", "."))
        return cls(degrees, match[2] or ("C" if degrees < 10 else "F"))

    def __str__(self) -> str:
        return f"{self.degrees:g} °{self.unit}"

    def in_unit(self, unit: str) -> float:
        """The warmest reading that is a frost. 28 °F is recorded as −2.2 °C or as −2.22 °C."""
        if unit == self.unit:
            return self.degrees
        exact = (self.degrees - 32) / 1.8 if unit == "C" else self.degrees * 1.8 + 32
        return max(exact, round(exact, 1), round(exact, 2))


HARD_FROST = Threshold(28, "F")
