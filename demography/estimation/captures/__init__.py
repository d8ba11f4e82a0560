"""Capture–recapture models: fitting, comparing and checking them."""
