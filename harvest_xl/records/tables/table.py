"""The typed rows of one sheet or text file."""

from dataclasses import dataclass, field

from harvest_xl.records.account import Account
from harvest_xl.records.files.grid import Grid
from harvest_xl.records.schema import Field, Layout, Row
from harvest_xl.records.values import numbers
from harvest_xl.records.values.units import Unit


@dataclass
class Table:
    layout: Layout
    file: str
    sheet: str | None
    rows: list[Row]
    extra_headers: list[str] = field(default_factory=list)
    units: dict[Field, Unit] = field(default_factory=dict)  # as far as it names them
    account: Account | None = None
    is_plan: bool = False  # it is a planning workbook's
    picked: list[str] = field(default_factory=list)  # the places that the user chose from it

    @property
    def place(self) -> str:
        return Grid(self.file, self.sheet, []).place()

    def scale(self, field: Field, factor: float) -> None:
        for row in self.rows:
            if isinstance(value := row.values.get(field.key), int | float):
                row.values[field.key] = numbers.tidy(value * factor)
        if self.account and field.key == "tons":
            self.account.scale(factor)


class Crops(Table):
    """Growers' whole crops, added up. Where a row has a year, they are what was delivered in it."""
