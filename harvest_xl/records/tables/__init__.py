"""A grid to rows of Seasons, Regions or Growers."""
