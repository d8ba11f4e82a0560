"""A model from whatever a user has: model files, matrices and tables of rates, told apart by their content."""

from ..imported import Imported
from ..text import PASTED, Named
from .models import import_model, import_rates

__all__ = ["PASTED", "Imported", "Named", "import_model", "import_rates"]
