"""A model from whatever a user has: model files, matrices and tables of rates, told apart by their content."""

from ..text import PASTED, Named
from .models import MATRIX_OPTIONS, Imported, import_model, import_rates

__all__ = ["MATRIX_OPTIONS", "PASTED", "Imported", "Named", "import_model", "import_rates"]
