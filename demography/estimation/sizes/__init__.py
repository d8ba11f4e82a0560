"""Vital rates as curves of size: fitting them, and putting them on a model."""
