"""The one test for a total: what its label claims, set against what it adds up to.

- A sure label, such as Subtotal, makes a total. If the rows belie it, that is a doubt.
- A label that may be a name, or a blank for one, makes a total only if the row adds up.
- With no such label, a name is a total if its rows add up more often than chance would have it.
"""

from harvest_xl.records.frames.roles import Roles
from harvest_xl.records.frames.totals import labelled, unlabelled
from harvest_xl.records.frames.totals.ledger import Labels, Ledger
from harvest_xl.records.frames.totals.wording import claim, is_bare, sure

__all__ = ["Labels", "claim", "find", "is_bare", "sure"]


def find(roles: Roles, labels: Labels, infer: bool = True) -> None:
    """`roles.weights` must be read. Without `infer`, no row with a name of its own is a total."""
    ledger = Ledger(roles, labels)
    claims = labelled.leave_out_sure(ledger, infer)
    labelled.leave_out_proven(ledger, claims)
    if infer:
        unlabelled.leave_out(ledger)
        labelled.query_claims(ledger, claims)
        labelled.query_wrong(ledger)
