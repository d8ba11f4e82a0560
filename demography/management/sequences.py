"""The years over which `eradication.varied_campaign` averages."""

from dataclasses import dataclass

from ..analysis.stochastic.environments import Environment
from .catastrophes import Catastrophe


@dataclass(frozen=True, eq=False)
class Sequences:
    environment: Environment | None = None
    catastrophe: Catastrophe | None = None
    seed: int = 1
