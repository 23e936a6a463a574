"""Search by flipping variables, as a tool for several engines: the kernels, their moves, and the final polish."""
