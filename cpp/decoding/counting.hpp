// The most inputs that some clauses let be true, exactly, by a dynamic program along their circuit. It needs no unit
// propagation, which does not evaluate a modulo totalizer (Ogawa and others 2013).
//
// A table lists values of the variables that are in use, each with the most inputs that can have come with it. Tables
// join when a clause names both, so those of a tree of counters stay small.
#pragma once

#include "base/budget.hpp"
#include "base/random.hpp"
#include "decoding/circuit.hpp"

namespace satmax {

class Counting {
 public:
  explicit Counting(const LocalClauses& clauses)
      : clauses_(clauses), left_(clauses.occurrences.size()), slots_(clauses.originals.size(), -1) {}

  // `counted` says so for each literal. Nothing if the clauses cannot hold, or are too wide, or the budget ends.
  std::optional<int> most(Span<int> order, const Mask& counted, Budget& budget) && {
    for (int clause : order)
      for (int literal : clauses_.literals[clause]) ++left_[literal];
    for (int clause : order) {
      Values named = 0, failing = 0;
      for (int literal : clauses_.literals[clause]) {
        if (slots_[literal / 2] < 0 && !introduce(literal / 2, counted)) return std::nullopt;
        named |= bit(literal / 2), failing |= literal & 1 ? bit(literal / 2) : 0;
      }
      if (!join(named)) return std::nullopt;
      Rows& rows = tables_.back().rows;
      std::erase_if(rows, [&](const Row& row) { return (row.values & named) == failing; });
      std::int64_t work = std::ssize(rows);
      for (int literal : clauses_.literals[clause])
        if (!--left_[literal]) prefer(literal ^ 1), work += 2 * std::bit_width(rows.size()) * std::ssize(rows);
      if (rows.empty() || budget.spend(10 + work)) return std::nullopt;
    }
    int total = 0;
    for (const Table& table : tables_) total += table.rows[0].count;
    return total;
  }

 private:
  static constexpr std::size_t kMostRows = 1 << 20;
  static constexpr int kSlots = 128;
  __extension__ typedef unsigned __int128 Values;  // A bit for each slot.
  struct Row {
    Values values;
    int count;
  };
  using Rows = std::vector<Row>;
  struct Table {
    Values slots;
    Rows rows;
  };

  const LocalClauses& clauses_;
  std::vector<int> left_;   // By literal: its clauses that are still to come.
  std::vector<int> slots_;  // By variable.
  Values taken_ = 0;
  std::vector<Table> tables_;

  Values bit(int variable) const { return Values{1} << slots_[variable]; }

  bool introduce(int variable, const Mask& counted) {
    for (slots_[variable] = 0; taken_ & bit(variable);)
      if (++slots_[variable] == kSlots) return false;
    taken_ |= bit(variable);
    tables_.push_back({bit(variable), {{0, counted[2 * variable + 1]}, {bit(variable), counted[2 * variable]}}});
    return true;
  }

  // After: the last table has all these slots.
  bool join(Values named) {
    const auto joined = std::ranges::partition(tables_, [&](const Table& table) { return !(table.slots & named); });
    for (std::size_t count = joined.size(); count > 1; --count, tables_.pop_back()) {
      Table &first = tables_.end()[-2], &second = tables_.back();
      if (first.rows.size() * second.rows.size() > kMostRows) return false;
      Rows rows;
      for (const Row& one : first.rows)
        for (const Row& other : second.rows) rows.push_back({one.values | other.values, one.count + other.count});
      first = {first.slots | second.slots, std::move(rows)};
    }
    return true;
  }

  // No clause to come has the opposite literal. So a row without this one is of no use beside the same row with it, if
  // that counts as many. If no clause has this one either, the variable leaves.
  void prefer(int literal) {
    auto& [slots, rows] = tables_.back();
    const Values own = bit(literal / 2), wanted = literal & 1 ? 0 : own;
    const bool leaves = !left_[literal];
    std::ranges::sort(rows, {}, [&](const Row& row) {
      return std::tuple(row.values & ~own, -row.count, (row.values & own) != wanted);
    });
    const auto is_useless = [&](const Row& better, const Row& row) {
      return !((better.values ^ row.values) & ~own) && (leaves || (better.values & own) == wanted);
    };
    rows.erase(std::unique(rows.begin(), rows.end(), is_useless), rows.end());
    if (!leaves) return;
    for (Row& row : rows) row.values &= ~own;
    slots &= ~own, taken_ &= ~own;
  }
};

// The literals of the inputs whose opposites occur, and how many of those can be true. Nothing unless it is a counter.
inline std::optional<std::pair<std::vector<std::int32_t>, int>> count_piece(const Cnf& cnf, Span<std::int32_t> clauses,
                                                                            Span<std::int8_t> roles, Budget budget) {
  constexpr int kTrials = 2;
  budget.spend(Circuit::kWorkPerClause * std::ssize(clauses));
  const Circuit circuit(cnf, clauses, roles, true);
  const std::vector<int> order = circuit.whole_order();
  Mask occurs(circuit.occurrences.size()), counted(occurs);
  for (int clause : order)
    for (int literal : circuit.literals[clause]) occurs[literal] = true;
  std::vector<std::int32_t> inputs, literals;
  for (int literal = 0; literal < std::ssize(counted); ++literal) {
    const int variable = circuit.originals[literal / 2];
    if (roles[variable] == kHelper || !occurs[literal ^ 1]) continue;
    if (roles[variable] == kOutput || occurs[literal]) return std::nullopt;
    counted[literals.emplace_back(literal)] = true;
    inputs.push_back(signed_literal(2 * variable + literal % 2));
  }
  const std::optional<int> most = Counting(circuit).most(order, counted, budget);
  if (!most || *most < 2 || *most + 1 >= std::ssize(inputs)) return std::nullopt;
  // Any clauses bound a count. They are taken for no more than that if random sets of that size are allowed.
  Random random(1);
  for (int trial = 0; trial < kTrials; ++trial) {
    random.shuffle(literals);
    for (int at = 0; at < std::ssize(literals); ++at) counted[literals[at]] = at < *most;
    if (Counting(circuit).most(order, counted, budget) != most) return std::nullopt;
  }
  return std::pair(std::move(inputs), *most);
}

}  // namespace satmax
