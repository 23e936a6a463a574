// Conflict-driven clause learning, built for many short calls under many assumptions.
//
// Level 0 holds facts. All assumptions share level 1 (Hickey and Bacchus 2019), so neither a backjump nor a restart
// repeats them, and they count once in a clause's glue. The next call keeps the assumptions with which both begin.
#pragma once

#include <cmath>
#include <limits>

#include "common/budget.hpp"
#include "common/witness.hpp"
#include "oracle/propagator.hpp"

namespace satmax {

enum class Outcome { kSatisfiable, kUnsatisfiable, kUndecided };
inline constexpr std::int64_t kUnlimited = std::numeric_limits<std::int64_t>::max() / 2;

class Solver : public Propagator {
 public:
  Literals core;                    // After kUnsatisfiable: assumptions that cannot all hold.
  std::vector<std::uint8_t> model;  // After kSatisfiable.
  std::int64_t conflicts = 0;
  std::optional<Witness> witness;
  Wide witness_cost = 0;

  int add_variable() {
    values_.resize(values_.size() + 2);
    watches_.resize(values_.size());
    if (!costs_.empty()) costs_.resize(values_.size());
    origins_.push_back({0, kDecided});
    trail_.push_back(0);
    phases_.push_back(0);
    targets_.push_back(kNoTarget);
    marks_.push_back(kUnmarked);
    activity_.add_variable();
    recency_.add_variable();
    if (by_activity_) activity_.release(variables() - 1);
    return variables() - 1;
  }

  // The clause must not repeat a literal.
  void add_clause(std::span<const Literal> literals) {
    if (witness) check_clause(literals, "a clause that the oracle was given");
    return_to_root();
    learnt_.clear();
    for (Literal literal : literals) {
      if (value(literal) > 0) return;
      if (!value(literal)) learnt_.push_back(literal);
    }
    if (learnt_.size() > 1)
      attach(learnt_, 0);
    else if (learnt_.empty())
      unsatisfiable = true;
    else
      add_fact(learnt_[0]);
  }

  // A limit must be at least as strict as the one before, because clauses learnt from that one stay.
  void limit_cost(std::vector<Term> terms, std::int64_t allowance) {
    if (witness) check_limit(terms, allowance);
    return_to_root();
    set_cost(std::move(terms), allowance);
  }

  // Each decision takes the phase set here: always if `held`, else until the variable has had another value.
  void set_phases(std::span<const std::uint8_t> phases, bool held) {
    if (saves_phases_ || !held) return_to_root();
    std::ranges::copy(phases, phases_.begin());
    saves_phases_ = !held;
    forget_targets();
  }
  void set_phase(Literal literal) { phases_[literal >> 1] = !(literal & 1); }

  // Makes these variables the next to be decided, the last one first.
  void prefer(std::span<const Literal> literals) {
    backjump(1);
    for (Literal literal : literals) by_activity_ ? activity_.bump(literal >> 1) : recency_.bump(literal >> 1);
    recency_.rewind();
  }

  void order_by_activity(bool wanted) {
    if (wanted == by_activity_) return;
    by_activity_ = wanted;
    forget_targets();
    next_restart_ = conflicts;
    recency_.rewind();
    for (int variable = 0; wanted && variable < variables(); ++variable)
      if (!value(2 * variable)) activity_.release(variable);
  }

  // An undecided call goes on where it stopped when it is repeated with the same assumptions.
  Outcome solve(std::span<const Literal> assumptions, Budget& budget, std::int64_t conflict_limit = kUnlimited,
                std::int64_t work_limit = kUnlimited) {
    conflict_limit += conflicts;
    work_limit += work;
    if (!interrupted_ || !std::ranges::equal(assumptions, assumed_)) keep_common_assumptions(assumptions);
    interrupted_ = false;
    for (std::int64_t counted = work; !unsatisfiable;) {
      if (level() == 0) open_level();
      if (!propagate()) {
        ++conflicts;
        if (level() == 1) return fail_assumptions();
        learn();
      } else if (assigned_ == variables() && assumed_.size() == assumptions.size()) {
        model.resize(variables());
        for (int variable = 0; variable < variables(); ++variable) model[variable] = value(2 * variable) > 0;
        return Outcome::kSatisfiable;
      } else if (assumed_.size() < assumptions.size()) {
        if (!assume(assumptions[assumed_.size()])) return fail_assumptions();
      } else if (conflicts >= conflict_limit || work >= work_limit ||
                 budget.spend(work - std::exchange(counted, work))) {
        interrupted_ = true;
        return Outcome::kUndecided;
      } else if (conflicts >= next_reduction_) {
        reduce(budget);
      } else if (conflicts >= next_restart_ && (is_stable() || recent_glue_ > kRestartMargin * usual_glue_)) {
        next_restart_ = conflicts + (is_stable() ? kStableRestartUnit * next_luby() : kConflictsBetweenRestarts);
        assumptions.empty() ? return_to_root() : backjump(1);
      } else {
        decide();
      }
    }
    core.clear();  // The clauses alone are to blame, whatever vivification left here.
    require(!witness, "the oracle's refutation of its clauses");
    return Outcome::kUnsatisfiable;
  }

  // The steps of propagating assumptions, for work that needs no search.

  void return_to_root() {
    backjump(0);
    assumed_.clear();
    assumption_starts_.clear();
    for (Literal fact : late_facts_) add_fact(fact);
    late_facts_.clear();
  }
  // Assumes one more literal. On a conflict, `collect_core` and `retract` are to follow.
  bool assume(Literal literal) {
    if (level() == 0) open_level();
    assumed_.push_back(literal);
    assumption_starts_.push_back(assigned_);
    if (!value(literal)) assign(literal, kDecided);
    if (value(literal) > 0) return propagate();
    conflict_ = kDecided;
    conflict_literal_ = literal;
    return false;
  }
  void retract(std::size_t count = 1) {
    if (!count) return;
    assumed_.resize(assumed_.size() - count);
    undo_to(assumption_starts_[assumed_.size()]);
    assumption_starts_.resize(assumed_.size());
  }
  std::span<const Literal> implied_by_last_assumption() const {
    return std::span(trail_).subspan(assumption_starts_.back(), assigned_ - assumption_starts_.back());
  }
  // Fills `core` with the assumptions behind the conflict, or gives up as soon as `accept` refuses one.
  template <class Accept>
  bool collect_core(Accept accept) {
    core.clear();
    auto reach = [&](Literal literal) {
      if (origins_[literal >> 1].level && !marks_[literal >> 1]) mark(literal, kInClause);
    };
    reach(conflict_literal_);
    conflict_ == kDecided ? core.push_back(conflict_literal_) : for_each_cause(conflict_, conflict_literal_, reach);
    bool accepted = core.empty() || accept(core[0]);
    for (std::size_t next = 0; accepted && next < marked_.size(); ++next, ++work) {
      const Literal implied = marked_[next] ^ 1;
      if (const Reason reason = origins_[implied >> 1].reason; reason != kDecided)
        for_each_cause(reason, implied, reach);
      else if ((accepted = accept(implied)))
        core.push_back(implied);
    }
    clear_marks();
    return accepted;
  }

  SATMAX_CHECK void check_clause(std::span<const Literal> clause, const char* step) const {
    require(witness->satisfies(clause), step);
  }
  SATMAX_CHECK void check_core(std::span<const Literal> literals, const char* step) const {
    require(!std::ranges::all_of(literals, [&](Literal literal) { return witness->holds(literal); }), step);
  }

 private:
  enum Mark : std::uint8_t { kUnmarked, kInClause, kRedundant, kNeeded };
  static constexpr double kRestartMargin = 1.1, kRecentWindow = 32, kUsualWindow = 8192, kVivifyShare = 0.15;
  static constexpr int kConflictsBetweenRestarts = 10, kReductionStep = 1000, kDeepestMinimising = 200;
  static constexpr unsigned kLastingGlue = 2, kUsefulGlue = 6;
  static constexpr int kLastingSize = 30, kStableRestartUnit = 256;
  static constexpr std::uint8_t kNoTarget = 2;

  SATMAX_CHECK void check_limit(const std::vector<Term>& terms, Wide allowance) const {
    for (const Term& term : terms) allowance -= witness->holds(term.literal) ? term.weight : 0;
    require(allowance >= 0, "the limit on the cost");
  }

  void mark(Literal literal, Mark kind) {
    marks_[literal >> 1] = kind;
    marked_.push_back(literal);
  }
  void clear_marks() {
    for (Literal literal : marked_) marks_[literal >> 1] = kUnmarked;
    marked_.clear();
  }
  void add_fact(Literal literal) {
    if (!value(literal)) assign(literal, kDecided);
    unsatisfiable = unsatisfiable || value(literal) < 0 || !propagate();
  }
  void backjump(int target) {
    if (level() <= target) return;
    undo_to(level_starts_[target]);
    level_starts_.resize(target);
  }

  void keep_common_assumptions(std::span<const Literal> assumptions) {
    const auto differing = std::ranges::mismatch(assumed_, assumptions).in1;
    if (differing == assumed_.begin() || !late_facts_.empty()) return return_to_root();
    backjump(1);
    retract(assumed_.end() - differing);
  }

  Outcome fail_assumptions() {
    collect_core([](Literal) { return true; });
    if (witness) check_core(core, "a core");
    unsatisfiable = core.empty();
    // The conflict may come from learnt literals. They follow the last assumption, and leave with it.
    unsatisfiable ? return_to_root() : retract();
    return Outcome::kUnsatisfiable;
  }

  // In stable mode restarts are rare, and decisions return to the longest assignment that had no conflict. That suits
  // satisfiable calls (Biere and Fleury 2020).
  bool is_stable() const { return by_activity_ && saves_phases_; }
  void forget_targets() {
    if (std::exchange(target_size_, 0)) std::ranges::fill(targets_, kNoTarget);
  }
  void update_targets() {
    if (level_starts_.back() <= target_size_) return;
    target_size_ = level_starts_.back();
    for (Literal literal : std::span(trail_).first(target_size_)) targets_[literal >> 1] = !(literal & 1);
  }
  // 1, 1, 2, 1, 1, 2, 4, ... by Knuth's reluctant doubling.
  std::int64_t next_luby() {
    auto& [count, length] = luby_;
    luby_ = (count & -count) == length ? std::pair(count + 1, 1) : std::pair(count, 2 * length);
    return length;
  }

  void decide() {
    auto is_assigned = [&](int variable) { return value(2 * variable) != 0; };
    int variable;
    do variable = by_activity_ ? activity_.pop() : recency_.next(is_assigned);
    while (is_assigned(variable));
    open_level();
    assign(2 * variable + !(targets_[variable] == kNoTarget ? phases_ : targets_)[variable], kDecided);
  }

  int glue_of(std::span<const Literal> literals) {
    level_stamps_.resize(std::max(level_stamps_.size(), level_starts_.size() + 1));
    int glue = 0;
    ++stamp_;
    for (Literal literal : literals)
      glue += std::exchange(level_stamps_[origins_[literal >> 1].level], stamp_) != stamp_;
    return glue;
  }

  void note_use(Reason reason) {
    if ((reason & 3) != kLong) return;
    Clause& clause = clause_at(reason);
    work += 1 + clause.size / 4;
    if (!clause.learnt) return;
    if (clause.glue > kLastingGlue)
      clause.glue = std::min<unsigned>(clause.glue, glue_of({clause.begin(), clause.end()}));
    clause.lives = 1 + (clause.glue <= kUsefulGlue);
  }

  // Learns the clause of the first unique implication point, jumps back, and asserts it.
  void learn() {
    if (is_stable()) update_targets();
    learnt_.assign(1, 0);
    int open = 0;
    auto reach = [&](Literal literal) {
      const int origin = origins_[literal >> 1].level;
      if (!origin || marks_[literal >> 1]) return;
      mark(literal, kInClause);
      origin == level() ? void(++open) : learnt_.push_back(literal);
    };
    reach(conflict_literal_);
    Literal implied = conflict_literal_;
    Reason reason = conflict_;
    for (int place = assigned_; true; reason = origins_[implied >> 1].reason) {
      note_use(reason);
      for_each_cause(reason, implied, reach);
      do implied = trail_[--place];
      while (!marks_[implied >> 1]);
      if (--open == 0) break;
    }
    learnt_[0] = implied ^ 1;
    bump_marked();

    const int glue = glue_of(learnt_);
    learnt_.erase(std::remove_if(learnt_.begin() + 1, learnt_.end(), [&](Literal l) { return is_redundant(l, 0); }),
                  learnt_.end());
    clear_marks();
    if (witness) check_clause(learnt_, "a learnt clause");
    recent_glue_ += (glue - recent_glue_) / std::min<double>(kRecentWindow, conflicts);
    usual_glue_ += (glue - usual_glue_) / std::min<double>(kUsualWindow, conflicts);

    if (learnt_.size() == 1) {
      // Going down to the root would undo every assumption, so the fact waits on their level.
      backjump(1);
      assign(learnt_[0], kDecided);
      origins_[learnt_[0] >> 1].level = 0;
      late_facts_.push_back(learnt_[0]);
      return;
    }
    auto level_of = [&](Literal literal) { return origins_[literal >> 1].level; };
    std::swap(learnt_[1], *std::ranges::max_element(learnt_.begin() + 1, learnt_.end(), {}, level_of));
    backjump(level_of(learnt_[1]));
    assign(learnt_[0], attach(learnt_, glue));
  }

  void bump_marked() {
    if (by_activity_) {
      for (Literal literal : marked_) activity_.bump(literal >> 1);
      return activity_.decay();
    }
    bumped_.clear();
    for (Literal literal : marked_)
      if (origins_[literal >> 1].level > 1) bumped_.emplace_back(recency_.stamp(literal >> 1), literal >> 1);
    std::ranges::sort(bumped_);
    for (auto [stamp, variable] : bumped_) recency_.bump(variable);
  }

  // Whether the rest of the learnt clause implies this literal (Sorensson and Biere 2009).
  bool is_redundant(Literal literal, int depth) {
    const auto [origin, reason] = origins_[literal >> 1];
    if (!origin) return true;
    if (depth && marks_[literal >> 1]) return marks_[literal >> 1] != kNeeded;
    if ((reason & 3) >= kCost || level_stamps_[origin] != stamp_ || depth > kDeepestMinimising) return false;
    bool redundant = true;
    ++work;
    for_each_cause(reason, literal ^ 1,
                   [&](Literal cause) { redundant = redundant && is_redundant(cause, depth + 1); });
    if (depth) mark(literal, redundant ? kRedundant : kNeeded);
    return redundant;
  }

  template <class Visit>
  void for_each_clause(Visit visit) {
    for (std::size_t place = 0, end = arena_.size(); place < end;) {
      const Reason reason = tagged(kLong, place);
      place += kHeaderWords + clause_at(reason).size;
      visit(reason);
    }
  }

  // Forgets half of the learnt clauses that were not used lately, those of highest glue, and shortens the best.
  void reduce(Budget& budget) {
    next_reduction_ = conflicts + std::int64_t(kReductionStep * std::sqrt(++reductions_ + 3.0));
    return_to_root();
    target_size_ = std::min(target_size_, 1);  // The next conflict sets new targets.
    std::vector<Reason> idle, promising;
    for_each_clause([&](Reason reason) {
      Clause& clause = clause_at(reason);
      if (!clause.learnt) return;
      if (clause.lives && clause.glue <= kUsefulGlue && !clause.vivified) promising.push_back(reason);
      if (clause.lives)
        --clause.lives;
      else if (clause.glue > kLastingGlue || clause.size > kLastingSize)
        idle.push_back(reason);
    });
    auto rank = [&](Reason reason) { return std::pair(unsigned{clause_at(reason).glue}, clause_at(reason).size); };
    std::ranges::sort(idle, {}, rank);
    for (std::size_t at = idle.size() / 3; at < idle.size(); ++at) clause_at(idle[at]).garbage = true;

    std::ranges::sort(promising, {}, rank);
    const std::int64_t work_limit = work + std::int64_t(kVivifyShare * double(work - work_at_reduction_));
    const bool saved = std::exchange(saves_phases_, false);
    for (Reason reason : promising)
      if (work < work_limit && !unsatisfiable && !budget.expired()) vivify(reason);
    saves_phases_ = saved;
    if (!unsatisfiable) compact();
    work_at_reduction_ = work;
  }

  // Assumes the clause false, literal by literal. An early conflict gives a shorter clause (Luo and others 2017).
  void vivify(Reason reason) {
    clause_at(reason).vivified = true;
    const Literals literals(clause_at(reason).begin(), clause_at(reason).end());
    if (std::ranges::any_of(literals, [&](Literal literal) { return value(literal) > 0; })) return;
    if (std::ranges::all_of(literals, [&](Literal literal) { return assume(literal ^ 1); })) return return_to_root();
    collect_core([](Literal) { return true; });
    return_to_root();
    if (core.size() >= literals.size()) return;
    for (Literal& literal : core) literal ^= 1;
    if (witness) check_clause(core, "a vivified clause");
    clause_at(reason).garbage = true;
    if (core.size() < 3) return add_clause(core);
    clause_at(attach(core, std::min<int>(clause_at(reason).glue, int(core.size())))).vivified = true;
  }

  // At the root: drops garbage, satisfied clauses and false literals, and watches the rest anew.
  void compact() {
    for (auto& watches : watches_)
      std::erase_if(watches, [&](Watch watch) { return !(watch.reason & kBinary) || value(watch.blocker) > 0; });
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
      // Propagation at the root is complete, so two literals at least are free.
      if (learnt_.size() == 2) return void(attach(learnt_, 0));
      header.size = int(learnt_.size());
      header.resume = 2;
      std::ranges::copy(learnt_, (clause_at(tagged(kLong, kept)) = header).begin());
      kept += kHeaderWords + learnt_.size();
    });
    arena_.resize(kept);
    for_each_clause([&](Reason reason) { watch(reason); });
  }

  Literals assumed_, late_facts_, learnt_, marked_;
  std::vector<int> assumption_starts_;
  std::vector<Mark> marks_;
  std::vector<std::pair<std::int64_t, int>> bumped_;
  std::vector<std::int64_t> level_stamps_;
  std::int64_t stamp_ = 0, next_restart_ = 0, next_reduction_ = 2 * kReductionStep, reductions_ = 0;
  std::int64_t work_at_reduction_ = 0;
  double recent_glue_ = 0, usual_glue_ = 0;
  std::vector<std::uint8_t> targets_;
  int target_size_ = 0;
  std::pair<int, int> luby_{1, 1};
  bool interrupted_ = false;
};

}  // namespace satmax
