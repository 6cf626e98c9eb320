"""The sheets that the planner types in."""
