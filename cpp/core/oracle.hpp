// Conflict-driven clause learning, built for many short calls under many assumptions. This file declares the state and
// the steps. Each technique defines its steps in the file named beside them, and search.hpp is where to start reading.
//
// Level 0 holds facts. All assumptions share level 1 (Hickey and Bacchus 2019), so neither a backjump nor a restart
// repeats them, and they count once in a clause's LBD. The next call keeps the assumptions with which both begin.
#pragma once

#include "base/budget.hpp"
#include "core/clause_ids.hpp"
#include "core/integer_trail.hpp"
#include "core/order.hpp"
#include "core/unit_propagation.hpp"
#include "proof/witness.hpp"

namespace satmax {

enum class Outcome { kSatisfiable, kUnsatisfiable, kUndecided };
inline constexpr std::int64_t kUnlimited = std::numeric_limits<std::int64_t>::max() / 2;

class Oracle : public UnitPropagation {
 public:
  Literals core;  // After kUnsatisfiable: assumptions that cannot all hold.
  Mask model;     // After kSatisfiable.
  std::int64_t conflicts = 0;
  int exported_variables = 0;  // Short learnt clauses over so many first variables go to `exports`.
  Literals exports;            // Signed, each clause ending with 0.
  // The same for bounds of so many first integers, and literals of so many first variables. Each clause ends with
  // `kFalse`.
  int shared_integers = 0, shared_variables = 0;
  Atoms shared_clauses;
  std::optional<Witness> witness;
  Wide witness_cost = 0;
  ProofWriter* proof = nullptr;  // Whoever adds a clause or a constraint has derived it there.
  Id core_id = 0;
  IntegerTrail integers{*this, witness};
  IntegerBrancher* brancher = nullptr;  // There is one once there are integers.

  Advisor* advisor = nullptr;

  // search.hpp
  int add_variable();
  void add_clause(Span<Literal> literals, int lbd = 0);
  void add_fact(Literal literal);
  // Calls without a budget work too. The next one with a budget puts that on the clock.
  std::int64_t counted_work = 0;
  std::int64_t take_uncounted_work() { return work - std::exchange(counted_work, work); }

  Outcome solve(Span<Literal> assumptions, Budget& budget, std::int64_t conflict_limit = kUnlimited,
                std::int64_t work_limit = kUnlimited);

  // decisions.hpp
  void set_phases(Span<bool> phases, bool held);
  void set_phase(Literal literal);
  bool has_integers() const { return brancher; }
  const Mask& phases() const { return phases_; }
  void prefer(Span<Literal> literals);
  void order_by_activity(bool wanted);

  // elimination.hpp
  std::int64_t next_elimination = kUnlimited;  // In conflicts.
  void freeze(Literal literal) { is_frozen_[literal >> 1] = true; }
  bool is_eliminated(int variable) const { return elimination_of_[variable] != kNone; }
  void restore(Span<Literal> literals);
  void stop_eliminating();

  // bound_literals.hpp
  enum Turn : std::uint8_t { kByActivity, kOnceBumped, kNever };  // When a variable may be decided.
  void enable_integers(IntegerBrancher& chosen);
  Literal literal_for(Atom atom);
  Literal lasting_literal_for(Atom atom);
  void set_turn(int variable, Turn turn) { turns_[variable] = turn; }
  void aim_bound_literals();

  // assumptions.hpp
  void return_to_root();
  bool assume(Literal literal);
  bool place(Literal literal);
  void retract(std::size_t count = 1);
  Span<Literal> implied_by_last_assumption() const;
  template <class Accept>
  bool collect_core(Accept accept);

  // proof_steps.hpp
  Id prove_clause(Span<Literal> literals, int negated = 0, Span<Id> hints = {});
  Id prove_core();
  void prove_facts();
  void prove_exclusions(const Literals& group);

  SATMAX_CHECK void check_clause(Span<Literal> clause, const char* step) const {
    require(witness->satisfies(clause), step);
  }
  SATMAX_CHECK void check_core(Span<Literal> literals, const char* step) const {
    require(!std::ranges::all_of(literals, [&](Literal literal) { return witness->holds(literal); }), step);
  }

 private:
  enum Mark : std::uint8_t { kUnmarked, kInClause, kRedundant, kNeeded };

  // search.hpp
  bool interrupted_ = false;  // The last call was undecided, and its trail still stands.
  void undo_to(int size);
  void backjump(int target);

  // assumptions.hpp
  Literals assumed_;
  std::vector<int> assumption_starts_;  // Where each of `assumed_` begins on the trail.
  Literals late_facts_;                 // Learnt on level 1, and due at the root.
  void keep_common_assumptions(Span<Literal> assumptions);
  Outcome fail_assumptions();

  // decisions.hpp
  Mask phases_;
  bool saves_phases_ = true, uses_vsids_ = false;
  Vsids vsids_;
  Vmtf vmtf_;
  static constexpr std::uint8_t kNoTarget = 2;
  std::vector<std::uint8_t> targets_;  // The values in the longest assignment that had no conflict.
  int target_size_ = 0;
  bool is_stable() const { return uses_vsids_ && saves_phases_; }
  void forget_targets();
  void update_targets();
  bool is_complete();
  void decide();

  // bound_literals.hpp
  std::vector<Turn> turns_;  // By variable, like the next. Both are empty until there are integers.
  Mask is_transient_;
  std::vector<int> spare_variables_;
  void recycle_bound_literals();

  // bound_learning.hpp
  struct Need {
    Whole value;  // The weakest bound that serves.
    Mark mark = kUnmarked;
  };
  std::vector<Need> needs_;     // By change of the integer trail.
  std::vector<int> needed_;     // The changes that are marked.
  std::vector<int> in_clause_;  // By side: the change that the clause names, or kNone.
  Atoms atoms_;                 // A stack of explanations.
  void rise_to_conflict();
  void learn_with_bounds();
  Atom resolve_with_bounds(std::vector<int>& changes);
  void minimise_with_bounds(std::vector<int>& changes);
  void push_causes(Literal literal);
  bool follow_from_clause(std::size_t first, int position, int depth);
  bool follows_from_clause(Atom atom, int position, int depth);
  void mark_change(int index, Whole value, Mark kind);

  // restarts.hpp
  std::int64_t next_restart_ = 0, work_at_restart_ = 0;
  double recent_lbd_ = 0, usual_lbd_ = 0;
  std::pair<int, int> luby_{1, 1};
  void average_lbd(int lbd);
  bool restarting() const;
  void restart(bool assuming);
  int levels_to_repeat();
  std::int64_t next_luby();

  // learning.hpp
  std::vector<Mark> marks_;  // By variable. All are kUnmarked between steps.
  Literals marked_, learnt_;
  std::vector<std::pair<std::int64_t, int>> bumped_;
  std::vector<std::int64_t> level_stamps_;  // `stamp_` for the levels of the clause whose LBD was counted last.
  std::int64_t stamp_ = 0;
  Mask in_block_;  // By variable. All are false between steps.
  void learn();
  bool analyse();
  void minimise();
  void shrink();
  void mark_reasons();
  Literal shrunk(Span<Literal> block);
  bool is_redundant(Literal literal, int depth);
  void export_learnt(int lbd);
  void share_learnt(int lbd);
  std::vector<Reason> recent_;  // The last long clauses that were learnt since the reduction.
  void retire_subsumed();
  void assert_learnt(int lbd);
  void bump_marked();
  int lbd_of(Span<Literal> literals);
  void mark(Literal literal, Mark kind);
  void clear_marks(std::size_t kept = 0);

  // reduction.hpp
  static constexpr int kReductionStep = 400;
  std::int64_t next_reduction_ = 5 * kReductionStep, reductions_ = 0;
  void note_use(Reason reason);
  // Under very many assumptions, a few conflicts can fill the memory.
  static constexpr std::size_t kMostNewWords = 12'000'000;
  std::size_t words_kept_ = 0;
  bool reducing() const {
    return conflicts >= next_reduction_ || (conflicts && arena_.size() > words_kept_ + kMostNewWords);
  }
  void reduce(Budget& budget);
  void compact();
  template <class Visit>
  void for_each_clause(Visit visit);

  // elimination.hpp
  struct Elimination {
    int variable;
    std::vector<Literals> clauses;  // None once it is restored.
  };
  std::vector<Elimination> eliminations_;
  std::vector<int> elimination_of_;  // By variable, like the next.
  Mask is_frozen_;
  int growth_ = 0;
  void eliminate();
  std::optional<std::vector<Literals>> resolve(int variable, const std::vector<Literals>& clauses, Span<int> positive,
                                               Span<int> negative);
  void extend_model();

  // vivification.hpp
  std::int64_t work_at_vivification_ = 0;
  Literal last_probe_ = 0;
  void vivify_all(const std::vector<Reason>& clauses, Budget& budget);
  void vivify(Reason reason);
  void probe();
  bool derive_part(Span<Literal> literals, std::size_t longest);

  // proof_steps.hpp
  ClauseIds clause_ids_;
  std::vector<Id> hints_;
  std::vector<int> proved_;
  int proved_facts_ = 0;  // A place on the trail.
  // A literal mostly has the reason that it had the last time, which spares the search for its constraint.
  struct Traced {
    std::int64_t at : 24 = 0, id : 40 = 0;  // `at` is `traces_` if the last trace reached the variable.
    Literal literal = 0;
    Reason reason = kDecided;
  };
  std::vector<Traced> traced_;  // By variable. The next reduction clears it.
  int traces_ = 0;
  Literals tracing_;
  void prove_learnt(Span<Literal> clause, bool is_from_core = false);
  Id id_of(Span<Literal> clause);
  void keep_in_proof(Span<Literal> clause, Span<Id> hints);
  Span<Id> trace_conflict(Span<Literal> given);
  void forget_in_proof();
};

}  // namespace satmax
