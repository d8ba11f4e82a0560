"""Vital rates from field records."""
