"""What a user states and gets back: clauses, weights and results, and the normal form between them and the engines."""
