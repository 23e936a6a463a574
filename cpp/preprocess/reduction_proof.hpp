// The preprocessor's side of a proof, after Ihalainen and others (2024).
//
// A bound needs only that the new formula is no dearer than the old. So a hard clause follows by propagation, dropping
// a clause takes no step, and a new soft clause is charged to those that it replaces: it fails only if one of them
// does.
#pragma once

#include "proof/writer.hpp"

namespace satmax {

// Clauses are numbered as in the working formula, and their literals are indices.
class ReductionProof {
 public:
  // So much of a new clause's weight is paid wherever one of two literals is true. Either may be 0, for none.
  struct Charge {
    Wide weight;
    int first, second;
  };

  ProofWriter& writer;
  // The rules say how the next soft clause that is added or shortened comes about: by these charges, or without any
  // as a consequence of the hard clauses and the soft one that has the literal `inherited`.
  std::vector<Charge> charges;
  int inherited = 0;
  bool is_propagating = false;  // Clauses only lose false literals, which the checker sees by itself.
  Multiples ledger;             // Adds up to: the first cost is at least the present one, with its offset.

  ReductionProof(ProofWriter& given, const Cnf& cnf) : writer(given), ids_(cnf.clauses) {
    auto term = writer.objective.begin();
    for (int clause = 0; clause < cnf.clauses; ++clause) failures_.push_back(cnf.is_hard(clause) ? 0 : -term++->second);
  }

  // A literal that is true wherever the clause fails, and whose weight is in the cost. 0 for a hard clause.
  int failure(int clause) const { return failures_[clause]; }

  // An empty clause gets no number.
  SATMAX_PROOF void add(Span<int> literals, Weight weight) {
    const auto [id, failure] = derive(literals, weight, inherited);
    if (!literals.empty()) ids_.push_back(id), failures_.push_back(failure);
  }
  SATMAX_PROOF void shorten(int clause, Span<int> rest, Weight weight) {
    if (is_propagating && !rest.empty()) return;
    const auto [id, failure] = derive(rest, weight, failures_[clause]);
    erase(clause);
    ids_[clause] = id, failures_[clause] = failure;
  }
  void erase(int clause) {
    if (const Id id = std::exchange(ids_[clause], 0)) erased_.push_back(id);
  }
  // Between two steps. Within one, what is added may follow from what was erased.
  void finish_step() {
    charges.clear();
    writer.forget(erased_);
    erased_.clear();
  }

  // From here on, the cost counts a unit clause by its own literal.
  SATMAX_PROOF void count_by_literal(int clause, int literal, Weight weight) {
    const int own = -signed_literal(literal);
    if (failures_[clause] != own) ledger.emplace_back(weight, writer.clause({-own, failures_[clause]}));
    failures_[clause] = own;
  }

  // That the cost is below a known one, in terms of the present clauses.
  Id limit(Wide cutoff) {
    Multiples parts = writer.below(cutoff);
    parts.insert(parts.end(), ledger.begin(), ledger.end());
    return writer.sum(parts);
  }

 private:
  // Returns the clause's constraint, unless that is to stay for good, and its failure.
  std::pair<Id, int> derive(Span<int> literals, Weight weight, int failure) {
    clause_.clear();
    for (int literal : literals) clause_.push_back(signed_literal(literal));
    if (weight == kHard) {
      const Id id = writer.clause(clause_);
      return {literals.size() > 1 ? id : 0, 0};
    }
    if (literals.empty() && charges.empty()) ledger.emplace_back(weight, writer.clause({failure}));
    if (charges.empty()) {
      clause_.push_back(failure);
      return {literals.empty() ? 0 : writer.clause(clause_), failure};
    }
    Id id = 0, converse = 0;
    const int selector = literals.empty() ? 0 : writer.new_variable();
    if (selector) {
      Terms terms;
      for (int literal : clause_) terms.emplace_back(1, literal);
      std::tie(id, converse) = writer.define(selector, terms, 1);
    }
    for (const Charge& charge : charges) {
      clause_.assign({selector, charge.first, charge.second});
      std::erase(clause_, 0);
      ledger.emplace_back(charge.weight, writer.clause(clause_));
    }
    erased_.push_back(converse);
    return {id, -selector};
  }

  std::vector<Id> ids_, erased_;  // A clause that the proof began with has the constraint 0.
  std::vector<int> failures_, clause_;
};

}  // namespace satmax
