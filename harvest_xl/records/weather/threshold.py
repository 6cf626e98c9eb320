"""How cold a frost is."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Threshold:
    degrees: float
    unit: str

    def __str__(self) -> str:
        return f"{self.degrees:g} °{self.unit}"

    def in_unit(self, unit: str) -> float:
        """The warmest reading that is a frost. 28 °F is recorded as −2.2 °C or as −2.22 °C."""
        if unit == self.unit:
            return self.degrees
        exact = (self.degrees - 32) / 1.8 if unit == "C" else self.degrees * 1.8 + 32
        return max(exact, round(exact, 1), round(exact, 2))


HARD_FROST = Threshold(28, "F")
