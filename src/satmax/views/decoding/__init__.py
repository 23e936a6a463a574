"""Recovers the sums that an encoder turned into clauses. Guesses only steer: each row is derived from the clauses."""
