"""Where scripts that build a `Varying` source find its environment."""

from .stochastic.environments import environment_for

__all__ = ["environment_for"]
