"""Frames of seasons, regions and growers to tables of checked values."""
