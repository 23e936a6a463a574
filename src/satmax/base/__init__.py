"""What every layer uses, and what knows nothing of formulas: arrays, budgets, errors, limits and the machine."""
