"""A plan that was built from an earlier one."""

from dataclasses import dataclass

from harvest_xl.records.schema import Records
from harvest_xl.workbook.kit.package import Built


@dataclass
class Rebuilt(Built):
    records: Records


def records_in(plan: Built, given: Records) -> Records:
    """The records as the plan has them: a formula in a yellow cell may now give another value."""
    return plan.records if isinstance(plan, Rebuilt) else given
