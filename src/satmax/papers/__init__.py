"""The papers' algorithms, on plain clauses: approximations with a guarantee, and exact ones with a worst-case bound."""
