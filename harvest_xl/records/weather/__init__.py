"""A grid of daily weather to seasons."""
