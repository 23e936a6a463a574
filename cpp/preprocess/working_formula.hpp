// A formula that changes in place. It knows which variables changed, how to undo a change, and the way back from an
// assignment of what is left. Literals are indices here (see literal_index), and variables count from 0.
#pragma once

#include "base/budget.hpp"
#include "base/random.hpp"
#include "preprocess/reduction_proof.hpp"
#include "problem/cnf.hpp"
#include "proof/witness.hpp"

namespace satmax {

// More than any sum of soft weights, yet small enough to add up once for each clause.
inline constexpr Wide kInfinite = Wide{1} << 96;
inline Wide widen(Weight weight) { return weight == kHard ? kInfinite : weight; }

// A time budget and an allowance of work, in memory accesses. The allowance keeps a pass linear on any input.
struct Effort {
  Budget budget;
  std::int64_t allowance = std::numeric_limits<std::int64_t>::max();
};

// The way back is a list of steps, each a clause followed by its length. Taken from the last to the first, a step
// whose clause fails makes the clause's first literal true.
inline void take_steps(Span<int> steps, std::uint8_t* values) {
  for (std::size_t end = steps.size(); end > 0; end -= steps[end - 1] + 1) {
    const auto clause = steps.subspan(end - 1 - steps[end - 1], steps[end - 1]);
    if (std::ranges::none_of(clause, [&](int literal) { return values[literal / 2] != (literal & 1); }))
      values[clause[0] / 2] = !(clause[0] & 1);
  }
}

class WorkingFormula : Pinned {
 public:
  struct Occurrence {
    int clause, at;
  };
  struct Size {
    std::int64_t variables = 0, clauses = 0, literals = 0;
  };

  explicit WorkingFormula(const Cnf& cnf)
      : variables(cnf.variables), changed(variables), input_(cnf), lists_(2 * variables), queued_(variables) {
    clauses_.reserve(2 * std::size_t(cnf.clauses));
    for (auto* slots : {&literals_, &places_}) slots->reserve(2 * cnf.size());
    pool_.reserve(3 * cnf.size());
  }

  // Reads the input twice, to size the lists and to fill them. False if it has to be called again.
  bool load(Budget budget) {
    while (counted_ < input_.size()) {
      ++lists_[literal_index(input_.literals[counted_++])].capacity;
      if (budget.spend(1)) return false;
    }
    while (placed_ < lists_.size()) {
      List& list = lists_[placed_++];
      list.begin = pool_.size();
      pool_.resize(pool_.size() + list.capacity);
      if (budget.spend(1 + list.capacity)) return false;
    }
    for (std::vector<int> clause; end() < input_.clauses;) {
      clause.clear();
      for (int literal : input_.clause(std::min(end() + kAhead, input_.clauses - 1)))
        __builtin_prefetch(&lists_[literal_index(literal)]);
      for (int literal : input_.clause(end())) clause.push_back(literal_index(literal));
      add(clause, input_.weights[end()]);
      if (budget.spend(4 * clause.size())) return false;
    }
    return true;
  }

  // Clauses are numbered below end(). An erased one has weight 0. Adding a clause invalidates every span.
  int end() const { return static_cast<int>(clauses_.size()); }
  Span<int> literals(int clause) const {
    return {literals_.data() + clauses_[clause].start, std::size_t(length(clause))};
  }
  int length(int clause) const { return clauses_[clause].length; }
  Weight weight(int clause) const { return clauses_[clause].weight; }
  bool is_hard(int clause) const { return weight(clause) == kHard; }
  // A clause's hash is the sum of its literals' hashes.
  std::uint64_t hash(int clause) const { return clauses_[clause].hash; }
  static std::uint64_t literal_hash(int literal) { return Random(literal).next(); }

  Span<Occurrence> occurrences(int literal) const {
    return {pool_.data() + lists_[literal].begin, std::size_t(count(literal))};
  }
  int count(int literal) const { return lists_[literal].count; }
  int units(int literal) const { return lists_[literal].units; }
  int degree(int variable) const { return count(2 * variable) + count(2 * variable + 1); }
  int more_frequent_literal(int variable) const {
    return 2 * variable + (count(2 * variable) < count(2 * variable + 1));
  }

  // The clause must not name a variable twice, nor lie in this formula's own memory. It may be empty.
  void add(Span<int> clause, Weight weight) {
    if (proof) proof->add(clause, weight);
    if (clause.empty()) return pay(weight);
    clauses_.push_back({0, 0, literals_.size(), static_cast<int>(clause.size()), false});
    for (int literal : clause) {
      literals_.push_back(literal);
      places_.push_back(0);
      clauses_.back().hash += literal_hash(literal);
    }
    link(end() - 1, weight);
    note({Change::kAdded, end() - 1, weight});
  }

  void erase(int clause) {
    if (proof) proof->erase(clause);
    note({Change::kErased, clause, weight(clause)});
    unlink(clause);
  }

  // Takes one literal out of its clause, in constant time.
  void shorten(Occurrence occurrence) {
    const auto [clause, at] = occurrence;
    if (proof && length(clause) == 1) proof->shorten(clause, {}, weight(clause));
    if (length(clause) == 1) return pay(weight(clause)), erase(clause);
    Clause& entry = clauses_[clause];
    const std::size_t slot = entry.start + at, last = entry.start + entry.length - 1;
    touch(literals_[slot] / 2);
    detach(slot);
    entry.hash -= literal_hash(literals_[slot]);
    if (slot != last) pool_[lists_[literals_[last]].begin + places_[last]].at = at;
    std::swap(literals_[slot], literals_[last]);
    places_[slot] = places_[last];
    if (--entry.length == 1) ++lists_[literals_[entry.start]].units;
    if (proof) proof->shorten(clause, literals(clause), entry.weight);
    note({Change::kShortened, clause, entry.weight});
  }

  void erase_all(int literal) {
    while (count(literal)) erase(occurrences(literal).back().clause);
  }

  void assign(int literal) {
    step_back(literal, {});
    erase_all(literal);
    while (count(literal ^ 1)) shorten(occurrences(literal ^ 1).back());
  }

  // On the way back, `literal` is made true unless one of the `others` is.
  void step_back(int literal, Span<int> others) {
    const std::size_t first = steps.size();
    steps.push_back(literal);
    for (int other : others)
      if (other != literal) steps.push_back(other);
    steps.push_back(static_cast<int>(steps.size() - first));
  }

  // The next variable whose clauses changed since it was last given out, or -1. Variables with many clauses and the
  // variables of long clauses wait for all others, so that one look at them serves many changes.
  int next_touched() {
    if (soon_.empty()) {
      for (int clause : std::exchange(long_changed_, {})) {
        clauses_[clause].waiting = false;
        for (int literal : literals(clause)) touch(literal / 2);
        work += length(clause);
      }
      if (soon_.empty()) soon_.swap(later_);
      if (soon_.empty()) return -1;
    }
    const int variable = soon_.front();
    soon_.pop_front();
    queued_[variable] = false;
    return variable;
  }
  void touch(int variable) {
    changed[variable] = true;
    if (!std::exchange(queued_[variable], true)) (degree(variable) > kMany ? later_ : soon_).push_back(variable);
  }

  // undo() returns to the latest save() not yet undone, and forgets what was touched.
  void save() { saved_.push_back({changes_.size(), steps.size(), offset, contradiction, witness}); }
  void undo() {
    while (next_touched() >= 0) continue;
    hard_units.clear();
    Saved saved = std::move(saved_.back());
    saved_.pop_back();
    for (; changes_.size() > saved.changes; changes_.pop_back()) revert(changes_.back());
    steps.resize(saved.steps);
    offset = saved.offset;
    contradiction = saved.contradiction;
    witness = std::move(saved.witness);
  }
  bool is_saved() const { return !saved_.empty(); }

  // To be called only between two steps.
  bool exhausted(Effort& effort) {
    if (proof) proof->finish_step();
    const std::int64_t done = std::exchange(work, 0) + 1;
    return (effort.allowance -= done) < 0 || effort.budget.spend(done);
  }

  // After `load`.
  void set_witness(Span<bool> assignment) {
    witness.emplace(assignment);
    price_witness();
  }
  // To be called after any change that is no reduction, such as a branching.
  SATMAX_CHECK void price_witness() {
    witness_cost_ = contradiction ? kInfinite : offset;
    for (int clause = 0; clause < end(); ++clause)
      if (weight(clause) && !witness->satisfies(literals(clause))) witness_cost_ += widen(weight(clause));
    witness_cost_ = std::min(witness_cost_, kInfinite);
  }
  // A reduction must not make the witness dearer, and neither must the way back from it.
  SATMAX_CHECK void check_reduction(const char* step) {
    const Wide before = witness_cost_;
    price_witness();
    require(witness_cost_ <= before, step);
    if (is_saved()) return;
    // The variables that are gone start out wrong, or the way back would have nothing to do.
    std::vector<std::uint8_t> values = witness->values;
    for (int variable = 0; variable < variables; ++variable) values[variable] ^= degree(variable) == 0;
    take_steps(steps, values.data());
    Wide cost = 0;
    for (int clause = 0; clause < input_.clauses; ++clause)
      if (std::ranges::none_of(input_.clause(clause), [&](int literal) { return is_true(literal, values); }))
        cost += widen(input_.weights[clause]);
    require(std::min(cost, kInfinite) <= witness_cost_, std::string("the way back from ") + step);
  }

  const int variables;
  Size size;                          // Counts the variables that still occur.
  Wide offset = 0;                    // The weight of the soft clauses that became empty.
  bool contradiction = false;         // A hard clause did.
  std::vector<int> steps;             // See take_steps.
  std::vector<int> hard_units;        // Clauses that became hard units. Some may be erased by now.
  std::vector<std::uint8_t> changed;  // Raised for each touched variable. Whoever reads it lowers it.
  std::int64_t work = 0;              // Not yet charged to an Effort.
  std::optional<Witness> witness;
  std::optional<ReductionProof> proof;  // Set after `load`. It has no steps for R6, R7 and R9.

 private:
  static constexpr int kMany = 32, kAhead = 8;

  struct Clause {
    Weight weight;
    std::uint64_t hash;
    std::size_t start;
    int length;
    bool waiting;
  };
  struct List {
    std::size_t begin = 0;
    int count = 0, capacity = 0, units = 0;
  };
  struct Change {
    enum { kAdded, kErased, kShortened } kind;
    int clause;
    Weight weight;
  };
  struct Saved {
    std::size_t changes, steps;
    Wide offset;
    bool contradiction;
    std::optional<Witness> witness;
  };

  void pay(Weight weight) {
    contradiction |= weight == kHard;
    offset += weight == kHard ? 0 : weight;
  }

  void note(Change change) {
    if (is_saved()) changes_.push_back(change);
    const int clause = change.clause;
    if (length(clause) == 1 && is_hard(clause)) hard_units.push_back(clause);
    if (change.kind != Change::kShortened || length(clause) <= kMany)
      for (int literal : literals(clause)) touch(literal / 2);
    else if (!std::exchange(clauses_[clause].waiting, true))
      long_changed_.push_back(clause);
  }

  void revert(Change change) {
    if (change.kind == Change::kErased) return link(change.clause, change.weight);
    Clause& entry = clauses_[change.clause];
    if (change.kind == Change::kAdded) {
      unlink(change.clause);
      for (auto* slots : {&literals_, &places_}) slots->resize(entry.start);
      return clauses_.pop_back();
    }
    if (entry.length == 1) --lists_[literals_[entry.start]].units;
    entry.hash += literal_hash(literals_[entry.start + entry.length]);
    attach({change.clause, entry.length++});
  }

  void link(int clause, Weight weight) {
    clauses_[clause].weight = weight;
    for (int at = 0; at < length(clause); ++at) attach({clause, at});
    if (length(clause) == 1) ++lists_[literals(clause)[0]].units;
    ++size.clauses;
  }

  void unlink(int clause) {
    clauses_[clause].weight = 0;
    for (int at = 0; at < length(clause); ++at) detach(clauses_[clause].start + at);
    if (length(clause) == 1) --lists_[literals(clause)[0]].units;
    --size.clauses;
  }

  void attach(Occurrence occurrence) {
    const std::size_t slot = clauses_[occurrence.clause].start + occurrence.at;
    List& list = lists_[literals_[slot]];
    if (list.count == list.capacity) {
      const std::size_t old = std::exchange(list.begin, pool_.size());
      pool_.resize(pool_.size() + (list.capacity += list.capacity / 2 + 4));
      std::copy_n(pool_.begin() + old, list.count, pool_.begin() + list.begin);
    }
    size.variables += degree(literals_[slot] / 2) == 0;
    places_[slot] = list.count;
    pool_[list.begin + list.count++] = occurrence;
    ++size.literals, work += 2;
  }

  void detach(std::size_t slot) {
    List& list = lists_[literals_[slot]];
    const Occurrence moved = pool_[list.begin + --list.count];
    pool_[list.begin + places_[slot]] = moved;
    places_[clauses_[moved.clause].start + moved.at] = places_[slot];
    size.variables -= degree(literals_[slot] / 2) == 0;
    --size.literals, work += 2;
  }

  const Cnf input_;
  std::int64_t counted_ = 0;
  std::size_t placed_ = 0;
  std::vector<Clause> clauses_;
  std::vector<int> literals_, places_;  // places_[slot] is where literals_[slot] stands in its list of occurrences.
  std::vector<List> lists_;
  std::vector<Occurrence> pool_;  // The memory of all lists.
  std::vector<std::uint8_t> queued_;
  std::deque<int> soon_, later_;
  std::vector<int> long_changed_;
  std::vector<Change> changes_;
  std::vector<Saved> saved_;
  Wide witness_cost_ = 0;  // As of the last step.
};

}  // namespace satmax
