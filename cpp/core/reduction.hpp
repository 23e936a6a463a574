// Which learnt clauses are kept. A clause that helps in a conflict lives through one more reduction, or two.
#pragma once

#include "core/oracle.hpp"

namespace satmax {

inline constexpr unsigned kLastingLbd = 2, kUsefulLbd = 6;
inline constexpr int kLastingSize = 30;

inline void Oracle::note_use(Reason reason) {
  if (tag_of(reason) != kLong) return;
  Clause& clause = clause_at(reason);
  work += 1 + clause.size / 4;
  if (!clause.learnt) return;
  if (clause.lbd > kLastingLbd) clause.lbd = std::min<unsigned>(clause.lbd, lbd_of({clause.begin(), clause.end()}));
  clause.lives = 1 + (clause.lbd <= kUsefulLbd);
}

// The visit may move the clause down the arena, but not past its own end.
template <class Visit>
void Oracle::for_each_clause(Visit visit) {
  const std::size_t end = arena_.size();
  for (std::size_t place = 0; place < end;) {
    const Reason reason = tagged(kLong, place);
    place += kHeaderWords + clause_at(reason).size;
    visit(reason);
  }
}

// Forgets two thirds of the learnt clauses that were not used lately, those of highest LBD, and shortens the best.
// After: the oracle is at the root, and clauses have moved.
inline void Oracle::reduce(Budget& budget) {
  ++reductions_;
  recent_.clear();
  // Each is a pass over the formula, so a large one gets fewer. With integers it also frees the literals of bounds,
  // which slow every propagation.
  next_reduction_ = conflicts + std::int64_t((kReductionStep / (brancher ? 2 : 1) + variables() / 200) *
                                             std::sqrt(reductions_ + 3.0));
  return_to_root();
  target_size_ = std::min(target_size_, 1);  // The next conflict sets new targets.
  std::vector<Reason> idle, promising;
  for_each_clause([&](Reason reason) {
    Clause& clause = clause_at(reason);
    if (!clause.learnt) return;
    if (clause.lives && clause.lbd <= kUsefulLbd && !clause.vivified) promising.push_back(reason);
    if (clause.lives) {
      --clause.lives;
    } else if (clause.lbd > kLastingLbd || clause.size > kLastingSize) {
      idle.push_back(reason);
    }
  });
  const auto rank = [&](Reason reason) { return std::pair(unsigned{clause_at(reason).lbd}, clause_at(reason).size); };
  std::ranges::sort(idle, {}, rank);
  for (std::size_t at = idle.size() / 3; at < idle.size(); ++at) clause_at(idle[at]).garbage = true;
  std::ranges::sort(promising, {}, rank);
  vivify_all(promising, budget);
  if (proof && !unsatisfiable) forget_in_proof();
  if (!unsatisfiable) compact();
  if (!unsatisfiable && saves_phases_ && conflicts >= next_elimination) eliminate();
  if (!unsatisfiable && brancher) recycle_bound_literals();
  words_kept_ = arena_.size();
}

// Before: at the root, with propagation complete. After: the arena has no garbage, no satisfied clause and no false
// literal, and its clauses are watched anew.
inline void Oracle::compact() {
  for (auto& watches : watches_)
    std::erase_if(watches, [&](Watch watch) { return tag_of(watch.reason) != kBinary || value(watch.blocker) > 0; });
  std::size_t kept = 0;
  for_each_clause([&](Reason reason) {
    Clause header = clause_at(reason);
    if (header.garbage) return;
    learnt_.clear();
    for (Literal literal : clause_at(reason)) {
      if (value(literal) > 0) return;
      if (!value(literal)) learnt_.push_back(literal);
    }
    if (witness) check_clause(learnt_, "a clause that the facts shortened");
    if (learnt_.size() == 2) {  // Fewer would have propagated.
      attach(learnt_, 0);
      return;
    }
    header.size = int(learnt_.size());
    header.resume = 2;
    Clause& moved = clause_at(tagged(kLong, kept));
    moved = header;
    std::ranges::copy(learnt_, moved.begin());
    kept += kHeaderWords + learnt_.size();
  });
  arena_.resize(kept);
  for_each_clause([&](Reason reason) { watch(reason); });
}

}  // namespace satmax
