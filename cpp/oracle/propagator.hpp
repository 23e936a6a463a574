// Clauses, the trail, and unit propagation by watched literals. cost_limit.hpp and rows.hpp add linear constraints.
#pragma once

#include <algorithm>
#include <cassert>
#include <new>
#include <utility>

#include "base/pinned.hpp"
#include "contract/cnf.hpp"
#include "oracle/order.hpp"
#include "oracle/row_state.hpp"

namespace satmax {

using Literal = int;  // As literal_index gives it.
using Literals = std::vector<Literal>;

class Propagator : Pinned {
 public:
  // Making `literal` true costs `weight`.
  struct Term {
    Literal literal;
    std::int64_t weight;
  };

  bool unsatisfiable = false;
  std::int64_t work = 0;  // Memory accesses, roughly: a clock that does not depend on the machine.

  int variables() const { return int(origins_.size()); }
  int value(Literal literal) const { return values_[literal]; }  // 1 if true, -1 if false, 0 if free.
  int free_variables() const { return variables() - assigned_; }

 protected:
  // A tag in the two low bits, and above them: a place in the arena, the other literal of a binary clause, or how many
  // terms of the cost had been paid.
  using Reason = std::uint32_t;
  enum Tag : Reason { kLong = 0, kBinary = 1, kCost = 2, kDecided = 3 };
  static constexpr Reason kByRow = 1 << 2 | kDecided, kRowConflict = 2 << 2 | kDecided;
  static Reason tagged(Tag tag, std::size_t content) { return Reason(content << 2 | tag); }
  static Tag tag_of(Reason reason) { return Tag(reason & 3); }
  static bool is_clause(Reason reason) { return tag_of(reason) < kCost; }

  // In the arena, the literals follow this header.
  struct Clause {
    int size;
    int resume;  // Where the last search for a new watch ended (Gent 2013).
    unsigned glue : 27, lives : 2, learnt : 1, garbage : 1, vivified : 1;
    Literal* begin() { return reinterpret_cast<Literal*>(this + 1); }
    Literal* end() { return begin() + size; }
  };
  static constexpr std::size_t kHeaderWords = sizeof(Clause) / sizeof(int);
  struct Watch {
    Literal blocker;
    Reason reason;
  };
  struct Origin {
    int level;
    Reason reason;
  };

  std::vector<std::int8_t> values_;          // By literal.
  std::vector<Origin> origins_;              // By variable, while it is assigned.
  std::vector<std::vector<Watch>> watches_;  // By literal: the clauses to visit when it turns false.
  std::vector<int> arena_;                   // The clauses of three literals or more.
  Literals trail_;
  int assigned_ = 0, propagated_ = 0;  // Places on the trail.
  std::vector<int> level_starts_;
  Reason conflict_ = kDecided;  // After a conflict, it implies `conflict_literal_`, which is false.
  Literal conflict_literal_ = 0;

  std::vector<std::uint8_t> phases_;
  bool saves_phases_ = true, by_activity_ = false;
  ActivityOrder activity_;
  RecencyOrder recency_;

  // cost_limit.hpp
  struct Payment {
    int place;  // On the trail.
    std::int64_t weight, slack;
  };
  std::vector<std::int64_t> costs_;  // By literal.
  std::vector<Term> terms_;          // Heaviest first.
  std::vector<Payment> paid_;
  std::size_t terms_checked_ = 0;
  std::int64_t allowance_ = 0, slack_ = 0;
  void set_cost(std::vector<Term> terms, std::int64_t allowance);
  bool set_cost_as_row(const std::vector<Term>& terms, std::int64_t allowance);
  bool pay(Literal literal);
  void forbid_dear_terms();
  void refund_from(int place);
  template <class Visit>
  void for_each_payment(Reason reason, Literal implied, Visit visit);

  // rows.hpp
  using Weighted = RowState::Weighted;
  using Row = RowState::Row;
  bool has_rows_ = false;
  RowState linear_;
  void add_row(std::vector<Weighted> literals, const std::vector<Weighted>& sides, std::int64_t bound,
               bool ties_digits = false);
  void remove_row(int index);
  int side_of(Literal lowest, int width);
  std::int64_t range_of(int side) const {
    return linear_.highs[side] + linear_.highs[side ^ 1] - linear_.numbers[side >> 1].top;
  }
  bool count_in_rows(Literal literal);
  void force_literals(int index);
  bool propagate_numbers(std::size_t& narrowed);
  void narrow(int side, std::int64_t drop, std::int64_t weight, RowState::Cause cause);
  bool may_force(const Row& row) const;
  void enqueue(int index);
  void undo_rows(int place);

  // row_reasons.hpp
  template <class Visit>
  void for_each_loss(const RowState::Cause& cause, Visit visit);
  template <class Visit>
  void explain_row(RowState::Cause cause, Visit visit);
  Literal ask_for_bound(Weighted term, RowState::Cause& cause, bool greedy);
  bool fail_row(int index);

  int level() const { return int(level_starts_.size()); }
  Clause& clause_at(Reason reason) { return *reinterpret_cast<Clause*>(arena_.data() + (reason >> 2)); }
  void open_level() { level_starts_.push_back(assigned_); }

  // After: the literal is true, and waits on the trail for `propagate`.
  void assign(Literal literal, Reason reason) {
    assert(!value(literal));
    values_[literal] = 1;
    values_[literal ^ 1] = -1;
    origins_[literal >> 1] = {level(), reason};
    trail_[assigned_++] = literal;
    __builtin_prefetch(watches_[literal ^ 1].data());
  }

  // After: the trail has `size` literals, and the variables that left it are back in the order.
  void undo_to(int size) {
    refund_from(size);
    if (has_rows_) undo_rows(size);
    while (assigned_ > size) {
      const Literal literal = trail_[--assigned_];
      values_[literal] = values_[literal ^ 1] = 0;
      if (saves_phases_) phases_[literal >> 1] = !(literal & 1);
      if (by_activity_) {
        activity_.release(literal >> 1);
      } else {
        recency_.release(literal >> 1);
      }
    }
    propagated_ = std::min(propagated_, size);
  }

  // Watches the first two literals, and returns the reason for the first.
  Reason attach(std::span<const Literal> literals, int glue) {
    if (literals.size() == 2) {
      watches_[literals[0]].push_back({literals[1], tagged(kBinary, literals[0])});
      watches_[literals[1]].push_back({literals[0], tagged(kBinary, literals[1])});
      return tagged(kBinary, literals[1]);
    }
    if (arena_.size() + literals.size() >= std::size_t{1} << 30) throw std::bad_alloc();
    const Reason reason = tagged(kLong, arena_.size());
    arena_.resize(arena_.size() + kHeaderWords);
    arena_.insert(arena_.end(), literals.begin(), literals.end());
    clause_at(reason) = {int(literals.size()), 2, unsigned(glue), 1, glue > 0, false, false};
    watch(reason);
    return reason;
  }
  void watch(Reason reason) {
    const Literal* literals = clause_at(reason).begin();
    watches_[literals[0]].push_back({literals[1], reason});
    watches_[literals[1]].push_back({literals[0], reason});
  }

  // After: no clause is a unit or false, or else the result is false and `conflict_` is set.
  bool propagate() {
    std::size_t narrowed = 0;
    do {
      while (propagated_ < assigned_) {
        if (!propagate_next()) return false;
      }
      if (has_rows_ && !propagate_numbers(narrowed)) return false;
    } while (propagated_ < assigned_);
    return true;
  }

  // The same for the next `most` literals of the trail alone, so true proves nothing.
  bool propagate_at_most(int most) {
    while (most-- && propagated_ < assigned_)
      if (!propagate_next()) return false;
    return true;
  }

  // Calls `visit` with each false literal that, by this reason, forces `implied`.
  template <class Visit>
  void for_each_cause(Reason reason, Literal implied, Visit visit) {
    if (tag_of(reason) == kBinary) {
      visit(Literal(reason >> 2));
    } else if (tag_of(reason) == kLong) {
      for (Literal literal : clause_at(reason))
        if (literal != implied) visit(literal);
    } else if (tag_of(reason) == kCost) {
      for_each_payment(reason, implied, visit);
    } else if (reason == kByRow) {
      for_each_loss(linear_.causes[implied >> 1], visit);
    } else {
      for (Literal literal : linear_.conflict) visit(literal);
    }
  }

  // Records a conflict, and returns false.
  bool fail(Reason reason, Literal literal) {
    conflict_ = reason;
    conflict_literal_ = literal;
    return false;
  }

 private:
  [[gnu::always_inline]] bool propagate_next() {
    const Literal literal = trail_[propagated_++];
    if (has_rows_ && !count_in_rows(literal)) return false;
    if (!terms_.empty() && costs_[literal] && !pay(literal)) return false;
    return visit_watches(literal ^ 1);
  }

  // A literal beyond the two watched ones that is not false, or null. The search goes round from where it last ended.
  static Literal* find_new_watch(Clause& clause, const std::int8_t* values) {
    Literal* const middle = clause.begin() + clause.resume;
    Literal* const last = clause.end();
    for (Literal* found = middle; found != last; ++found)
      if (values[*found] >= 0) return found;
    for (Literal* found = clause.begin() + 2; found != middle; ++found)
      if (values[*found] >= 0) return found;
    return nullptr;
  }

  // After, unless the result is false for a conflict: each clause that watched the literal is satisfied, watches
  // another, or has made its other watch true.
  bool visit_watches(Literal falsified) {
    auto& watches = watches_[falsified];
    const std::int8_t* const values = values_.data();
    Watch* kept = watches.data();
    Watch* next = kept;
    Watch* const end = kept + watches.size();
    std::int64_t accesses = 2 + watches.size() / 8;
    bool consistent = true;
    while (next != end) {
      const Watch watch = *next++;
      *kept++ = watch;
      if (values[watch.blocker] > 0) continue;
      Literal other = watch.blocker;
      if (!(watch.reason & kBinary)) {
        ++accesses;
        Clause& clause = clause_at(watch.reason);
        Literal* const literals = clause.begin();
        other = literals[0] ^ literals[1] ^ falsified;
        kept[-1].blocker = other;
        if (values[other] > 0) continue;
        if (Literal* const found = find_new_watch(clause, values)) {
          clause.resume = int(found - literals);
          if (values[*found] > 0) {
            kept[-1].blocker = *found;
            continue;
          }
          literals[0] = other;
          literals[1] = std::exchange(*found, falsified);
          watches_[literals[1]].push_back({other, watch.reason});
          --kept;
          continue;
        }
      }
      if (values[other] < 0) {
        consistent = fail(watch.reason, other);
        break;
      }
      assign(other, watch.reason);
    }
    if (kept != next) watches.resize(std::copy(next, end, kept) - watches.data());
    work += accesses;
    return consistent;
  }
};

}  // namespace satmax
