"""The preprocessor's techniques, each of which can be switched alone."""

from enum import Flag


class Technique(Flag):
    """R1, which drops tautologies, has no switch: the normal form has none, and no rule adds one."""

    # The reduction rules, in the order of `Rules::Rule` (cpp/preprocess/rules.hpp).
    UNIT_PROPAGATION = 1 << 0
    PURE_LITERALS = 1 << 1  # R2
    ALMOST_COMMON_CLAUSES = 1 << 2  # R3
    RESOLUTION = 1 << 3  # R4
    DOMINATING_UNITS = 1 << 4  # R5
    SHARED_LITERALS = 1 << 5  # R6
    SMALL_COMPONENTS = 1 << 6  # R7
    BLOCKED_CLAUSES = 1 << 7  # R8
    BINARY_SINGLETONS = 1 << 8  # R9
    RULES = 2 * BINARY_SINGLETONS - 1

    HARDENING = 1 << 9
    DUPLICATES = 1 << 10
    EQUIVALENT_LITERALS = 1 << 11
    SUBSUMPTION = 1 << 12
    ELIMINATION = 1 << 13
    TWINS = 1 << 14
    ROW_TIGHTENING = 1 << 15
    DEFAULT = 2 * ROW_TIGHTENING - 1
    # These treat interchangeable variables alike, and so keep symmetries.
    IMPARTIAL = UNIT_PROPAGATION | PURE_LITERALS | DUPLICATES | TWINS
    # A proof has no steps for the others.
    CERTIFIED = DEFAULT - SHARED_LITERALS - SMALL_COMPONENTS - BINARY_SINGLETONS - TWINS - ROW_TIGHTENING

    # Lets the others lengthen the clauses of a formula of short ones, or leave covering form. For SAT-based engines.
    RESHAPING = 1 << 16

    @property
    def label(self) -> str:
        return str(self.name).lower().replace("_", " ")
