"""Pieces of views: what several share, and the sections of the longer ones."""
