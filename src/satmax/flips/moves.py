"""The kinds of move that local search knows, and the settings that suit each kind of formula.

A clause is *hardened* if the search treats it as hard, and *light* otherwise.
Work is counted in memory accesses, roughly.
"""

from typing import NamedTuple, TypeAlias


class Weighting(NamedTuple):
    """Greedy flips by `relief + pressure * gain`: the drop in dynamic penalties, and in light weight.

    The first four settings act at local optima that cost no less than the best of the round.
    """

    push: float = 0.0  # Added to the pressure, in penalty steps per mean weight.
    growth: float = 0.0  # The pressure also grows by this share.
    light_step: float = 0.0  # Failing light clauses gain this multiple of their weight as a penalty.
    smoothing: int = 1  # One in so many times, every light penalty falls by a step.
    patient: bool = False  # Wait for the penalties to free a flip, rather than force one.
    cautious: bool = False  # Press on the cost only while no hardened clause fails.
    leash: int = 0  # Unless 0, the work without progress after which the search returns to the best assignment.


class Exchange(NamedTuple):
    """Sheds light weight and repairs hardened clauses in turn."""

    samples: int  # How many failing light clauses are looked at.
    tenure: int  # The last so many flips up to a repair are not undone.


class Anneal(NamedTuple):
    """Metropolis steps while the share of them that goes uphill falls from `hot` to `cold`."""

    hot: float
    cold: float
    longest_chain: int = 100  # Of flips that repair hardened clauses.


class Ripple(NamedTuple):
    """Flips a variable behind a failing clause, and then those that it defines, as in a circuit."""

    deepest: int  # How many gates back from the clause the first may lie.
    longest: int  # Flips.


Move: TypeAlias = Weighting | Exchange | Anneal | Ripple


class Tactic(NamedTuple):
    move: Move
    fresh: bool  # Start from unit propagation, not from the best assignment.
    share: float  # Of the work, relative to the other tactics, before any has had success.


# Each list is tried in order at first.
WITHOUT_HARDENED_CLAUSES = (
    Tactic(Anneal(0.04, 0.003), fresh=False, share=2),
    Tactic(Weighting(light_step=1, smoothing=4, patient=True), fresh=False, share=1),
    Tactic(Ripple(deepest=100, longest=5000), fresh=False, share=0.2),
    Tactic(Anneal(0.1, 0.005), fresh=True, share=2),
    Tactic(Weighting(light_step=0.3, smoothing=3, patient=True), fresh=False, share=0.5),
    Tactic(Anneal(0.015, 0.002), fresh=False, share=2),
    Tactic(Anneal(0.03, 0.008), fresh=True, share=2),
    Tactic(Weighting(light_step=1, smoothing=200, patient=True), fresh=True, share=0.3),
)
WITH_HARDENED_CLAUSES = (
    Tactic(Weighting(push=0.3, growth=0.001), fresh=False, share=1),
    Tactic(Exchange(samples=50, tenure=2), fresh=False, share=0.5),
    Tactic(Ripple(deepest=100, longest=5000), fresh=False, share=0.2),
    Tactic(Weighting(push=0.1, growth=0.001, patient=True), fresh=False, share=2),
    Tactic(Weighting(push=0.3, growth=0.001), fresh=True, share=1.5),
    Tactic(Weighting(light_step=0.1, smoothing=50, patient=True), fresh=False, share=1),
    Tactic(Weighting(push=0.1, growth=0.001, leash=500_000), fresh=False, share=1),
    Tactic(Anneal(0.01, 0.001), fresh=False, share=0.5),
    Tactic(Weighting(push=1, growth=0.01, cautious=True), fresh=False, share=1),
    Tactic(Weighting(push=0.03, growth=0.0005), fresh=True, share=1),
    Tactic(Exchange(samples=1000, tenure=1), fresh=True, share=0.5),
    Tactic(Weighting(light_step=1, smoothing=500, patient=True, cautious=True), fresh=True, share=0.5),
)
