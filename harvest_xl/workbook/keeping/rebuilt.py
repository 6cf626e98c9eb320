"""A plan that was built from an earlier one."""

from collections.abc import Collection
from dataclasses import dataclass

from harvest_xl.records.files.spreadsheets import damage_reported
from harvest_xl.records.report import InputError, Note, some
from harvest_xl.records.schema import Records
from harvest_xl.workbook.kit.package import Built
from harvest_xl.xlsx import package_check
from harvest_xl.xlsx.parts import Parts


@dataclass
class Rebuilt(Built):
    records: Records
    cautions: list[Note]  # that the decision may be out of date, as whatever is made from it is
    untouched: Collection[str]  # the parts that hold nothing of the planner's

    @property
    def data(self) -> bytes:
        """Refused if Excel would offer to repair it, for a fault that the earlier plan had not."""
        origin = self.records.origins[0]
        with damage_reported(origin.file):
            is_plain = not self.parts.keys() - self.untouched
            made = set() if is_plain else package_check.faults(Parts.of(self.parts), self.untouched)
            if made:
                made -= package_check.faults(Parts.unzipped(origin.data))
        if made:
            raise InputError(
                f"{origin.file}: it is left as it is, and nothing was written, as Excel would "
                f"find the new plan damaged: {some(sorted(made), 5)}. Take that out of the plan, "
                "or move it to another workbook, and try again."
            )
        return super().data


def records_in(plan: Built, given: Records) -> Records:
    """The records as the plan has them: a formula in a yellow cell may now give another value."""
    return plan.records if isinstance(plan, Rebuilt) else given
