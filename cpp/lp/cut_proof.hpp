// The derivation of a cutting plane, which is kept until it is known whether the cut is taken.
//
// Mixed-integer rounding gives a split cut. Suppose that it fails. Then the sum with the coefficients rounded lies
// above the rounded bound, by a whole unit since it is whole, and from there the equation itself is out of reach.
#pragma once

#include "lp/tree_proof.hpp"

namespace satmax {

struct CutProof {
  // Of the rounding, where `steps` is 0 for a cut that follows by propagation.
  Wide steps = 0, divisor = 0, remainder = 0;
  // The distances from their bounds that bring the failed cut to the rounded sum, and both to a contradiction.
  Multiples rounding_rows, closing_rows;
  Terms rounding_columns;
  // The cut before it was shrunk, as a lower bound, and the columns that it has although they are fixed.
  Terms terms;
  Wide bound = 0, shrinking = 1;
  std::vector<std::tuple<Wide, int, bool>> fixed;

  // Returns the constraint for the row, which has only an upper end.
  SATMAX_PROOF Id write(TreeProof& proof, const Constraint& row) const {
    ProofWriter& writer = proof.writer;
    Terms final_terms;
    for (const auto [column, value] : row.entries) final_terms.emplace_back(-value, proof.literal(column));
    if (!steps) return writer.propagated(final_terms, -row.upper);

    const Id failed = writer.suppose_not(terms, bound);
    Multiples parts = rounding_rows;
    parts.emplace_back(1, failed);
    const Id above = writer.sum(parts, steps, rounding_columns);
    parts = closing_rows;
    parts.insert(parts.end(), {{divisor - remainder, failed}, {steps * remainder, above}});
    writer.sum(parts);
    const Id whole = writer.refute();

    parts = {{1, whole}};
    for (const auto& [size, column, value] : fixed) parts.emplace_back(size, proof.fact(column, value));
    const Id free = writer.replace(whole, writer.sum(parts));
    return writer.replace(free, writer.weakened(free, final_terms, -row.upper, shrinking));
  }
};

}  // namespace satmax
