"""The papers' algorithms that guarantee a share of the optimum."""
