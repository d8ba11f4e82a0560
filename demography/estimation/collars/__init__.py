"""Survival and causes of death of animals that are followed from an entry date to an exit date."""
