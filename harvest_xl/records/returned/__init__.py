"""Handouts that growers have corrected and sent back."""
