"""Delivery tickets, one row a load: from their frame to each year's crop and each grower's."""

from harvest_xl.records.tickets.loads import Delivery
from harvest_xl.records.tickets.seasons import first_day

__all__ = ["Delivery", "first_day"]
