"""Reads, edits and recalculates an xlsx that any program saved. Knows nothing of harvests."""
