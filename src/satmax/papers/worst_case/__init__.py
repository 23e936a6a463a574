"""The papers' exact algorithms, which have bounds on their worst-case time."""
