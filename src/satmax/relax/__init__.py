"""Relaxations that engines share: their solvers, the bounds that they prove, and the roundings back to assignments."""
