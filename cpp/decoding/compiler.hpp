// From clauses to a diagram of the values of their main variables that unit propagation does not refute.
//
// It tries the variables in order, and merges two beginnings that leave the same clauses (Huang and Darwiche 2004). In
// an encoded sum, what is left depends only on partial sums, so few states arise, whichever encoding it is.
#pragma once

#include "base/budget.hpp"
#include "base/random.hpp"
#include "decoding/circuit.hpp"
#include "decoding/diagram.hpp"

namespace satmax {

class Compiler {
 public:
  // The inputs come first and then the outputs, each in the order in which the clauses first name them.
  Compiler(const Cnf& cnf, Span<std::int32_t> clauses, Span<std::int8_t> roles) {
    std::unordered_map<int, int> numbers;
    for (int clause : clauses) {
      clauses_.push_back({.start = int(literals_.size()), .size = int(cnf.clause(clause).size())});
      for (int literal : cnf.clause(clause)) {
        const auto [entry, is_new] = numbers.try_emplace(variable_index(literal), int(numbers.size()));
        if (is_new) add_variable(entry->first, roles[entry->first] == kHelper);
        add_literal(2 * entry->second + (literal < 0));
      }
      signature_ += scrambled(clauses_.back().key);
    }
    std::ranges::stable_sort(mains_, {}, [&](int literal) { return roles[originals_[literal / 2]]; });
    for (int literal : mains_) diagram_.variables.push_back(originals_[literal / 2] + 1);
    work_ = kWorkPerNode * std::ssize(clauses);
    diagram_.levels.resize(mains_.size());
    places_.resize(mains_.size());
  }

  // Only such clauses may be compiled.
  static bool is_like_a_sum(const Cnf& cnf, Span<std::int32_t> clauses, Span<std::int8_t> roles) {
    std::vector<bool> is_counted(cnf.variables);
    std::size_t mains = 0;
    for (int clause : clauses) {
      for (int literal : cnf.clause(clause)) {
        const int variable = variable_index(literal);
        mains += roles[variable] != kHelper && !is_counted[variable];
        is_counted[variable] = true;
      }
    }
    return mains && mains <= kMostLevels && clauses.size() <= kMostClausesPerLevel * mains;
  }

  // Nothing if the clauses cannot hold, or if the budget ends first.
  std::optional<Diagram> compile(Budget& budget) && {
    for (int clause = 0; clause < std::ssize(clauses_); ++clause) {
      if (clauses_[clause].size == 1) shortened_.push_back(clause);
    }
    for (int literal = 0; literal < std::ssize(states_); ++literal) {
      if (!states_[literal].active) vanished_.push_back(literal);
    }
    if (!propagate() || node_at(0, budget) == Diagram::kRejected || gave_up_) return std::nullopt;
    return std::move(diagram_);
  }

 private:
  static constexpr std::size_t kMostLevels = 5000;          // Each takes a frame of the stack.
  static constexpr std::size_t kMostClausesPerLevel = 400;  // With more, they are logic and not a sum.
  static constexpr int kWorkPerNode = 60;

  // Sets are told apart by sums of random keys. With 128 bits, two never meet in practice.
  __extension__ typedef unsigned __int128 Key;
  struct Fold {
    std::size_t operator()(Key key) const { return std::size_t(key); }
  };
  struct Clause {
    Key key = 0;  // Of its literals that are not false.
    int start, size;
    int false_count = 0, true_count = 0;
  };
  struct LiteralState {
    Key key;
    std::vector<int> clauses;
    int active = 0;  // Of those clauses, the ones that are not satisfied.
    std::int8_t value = 0;
    bool is_helper;
  };

  std::vector<Clause> clauses_;
  std::vector<int> literals_, originals_, mains_, trail_, shortened_, vanished_;
  std::vector<LiteralState> states_;
  Key signature_ = 0;  // Of the clauses that are left, and of the values forced on the levels still to come.
  std::unordered_map<Key, int, Fold> known_;
  std::vector<std::unordered_map<std::uint64_t, int>> places_;  // By level, and by children.
  Diagram diagram_;
  Random random_{1};
  std::int64_t work_ = 0;
  bool gave_up_ = false;

  static Key scrambled(Key key) {
    return Key(Random(std::uint64_t(key >> 64)).next()) << 64 | Random(std::uint64_t(key)).next();
  }
  Span<int> literals_of(const Clause& clause) const { return std::span(literals_).subspan(clause.start, clause.size); }

  void add_variable(int variable, bool is_helper) {
    if (!is_helper) mains_.push_back(int(states_.size()));
    originals_.push_back(variable);
    for (int side = 0; side < 2; ++side) {
      const Key high = random_.next();
      states_.push_back({.key = high << 64 | random_.next(), .clauses = {}, .is_helper = is_helper});
    }
  }
  void add_literal(int literal) {
    literals_.push_back(literal);
    states_[literal].clauses.push_back(int(clauses_.size()) - 1);
    ++states_[literal].active;
    clauses_.back().key += states_[literal].key;
  }

  // The place, on this level, of the node for what is left. Before and after: propagation is complete.
  int node_at(std::size_t level, Budget& budget) {
    if (level == mains_.size()) return 0;
    const Key state = signature_ + scrambled(level);
    if (const auto entry = known_.find(state); entry != known_.end()) return entry->second;
    Diagram::Children children{Diagram::kRejected, Diagram::kRejected};
    for (int value : {0, 1}) {
      gave_up_ = gave_up_ || budget.spend(kWorkPerNode + std::exchange(work_, 0));
      const int literal = mains_[level] + !value;
      if (gave_up_ || states_[literal].value < 0) continue;
      const std::size_t assigned = trail_.size();
      const Key signature = signature_;
      if (!states_[literal].value) assign(literal);
      signature_ -= states_[literal].key;
      if (propagate()) children[value] = node_at(level + 1, budget);
      undo_to(assigned);
      signature_ = signature;
    }
    return known_[state] = place_of(level, children);
  }

  int place_of(std::size_t level, Diagram::Children children) {
    if (children[0] == Diagram::kRejected && children[1] == Diagram::kRejected) return Diagram::kRejected;
    auto& nodes = diagram_.levels[level];
    const std::uint64_t pair = std::uint64_t(children[0] + 1) << 32 | std::uint64_t(children[1] + 1);
    const auto [entry, is_new] = places_[level].try_emplace(pair, int(nodes.size()));
    if (is_new) nodes.push_back(children);
    return entry->second;
  }

  // Sets forced literals and pure helpers. Without the latter, clauses that no longer matter would keep states apart.
  bool propagate() {
    while (!shortened_.empty() || !vanished_.empty()) {
      if (shortened_.empty()) {
        const int literal = vanished_.back();
        vanished_.pop_back();
        if (states_[literal].is_helper && !states_[literal].value) assign(literal ^ 1);
        continue;
      }
      const Clause& clause = clauses_[shortened_.back()];
      shortened_.pop_back();
      if (clause.true_count) continue;
      if (clause.false_count == clause.size) {
        shortened_.clear();
        vanished_.clear();
        return false;
      }
      assign(*std::ranges::find_if(literals_of(clause), [&](int literal) { return !states_[literal].value; }));
    }
    return true;
  }

  void assign(int literal) {
    LiteralState &own = states_[literal], &other = states_[literal ^ 1];
    own.value = 1;
    other.value = -1;
    trail_.push_back(literal);
    if (!own.is_helper) signature_ += own.key;
    for (int index : own.clauses) {
      Clause& clause = clauses_[index];
      if (clause.true_count++) continue;
      signature_ -= scrambled(clause.key);
      for (int member : literals_of(clause))
        if (!--states_[member].active && !states_[member].value) vanished_.push_back(member);
      work_ += clause.size;
    }
    for (int index : other.clauses) {
      Clause& clause = clauses_[index];
      clause.key -= other.key;
      ++clause.false_count;
      if (clause.true_count) continue;
      signature_ += scrambled(clause.key) - scrambled(clause.key + other.key);
      if (clause.false_count + 1 >= clause.size) shortened_.push_back(index);
    }
    work_ += 2 + std::ssize(own.clauses) + std::ssize(other.clauses);
  }

  // Leaves the signature to the caller.
  void undo_to(std::size_t assigned) {
    for (; trail_.size() > assigned; trail_.pop_back()) {
      LiteralState &own = states_[trail_.back()], &other = states_[trail_.back() ^ 1];
      own.value = other.value = 0;
      for (int index : own.clauses) {
        if (--clauses_[index].true_count) continue;
        for (int member : literals_of(clauses_[index])) ++states_[member].active;
      }
      for (int index : other.clauses) {
        clauses_[index].key += other.key;
        --clauses_[index].false_count;
      }
    }
  }
};

inline std::optional<Diagram> compile_piece(const Cnf& cnf, Span<std::int32_t> clauses, Span<std::int8_t> roles,
                                            Budget budget) {
  if (!Compiler::is_like_a_sum(cnf, clauses, roles)) return std::nullopt;
  budget.spend(Circuit::kWorkPerClause * std::ssize(clauses));
  std::vector<int> ordered = Circuit(cnf, clauses, roles).whole_order();
  for (int& place : ordered) place = clauses[place];
  if (!Compiler::is_like_a_sum(cnf, ordered, roles)) return std::nullopt;
  return Compiler(cnf, ordered, roles).compile(budget);
}

}  // namespace satmax
