"""What a `Solver` keeps from one solve to the next, and how it uses that."""
