// Some clauses of a formula, over variables of their own, and the test of whether a few of them are a gate.
#pragma once

#include "base/lists.hpp"
#include "problem/cnf.hpp"

namespace satmax {

enum Role : std::int8_t { kInput, kOutput, kHelper };  // As in roles.py.

// Clauses go by their places in the list that was given, and literals by indices as from `literal_index`.
struct LocalClauses {
  static constexpr int kWorkPerClause = 40, kMostGateClauses = 16;
  Lists<int> literals, occurrences;
  std::vector<int> originals;  // By variable: its index in the formula.

  LocalClauses(const Cnf& cnf, Span<std::int32_t> clauses) {
    std::unordered_map<int, int> numbers;
    for (int clause : clauses) {
      for (int literal : cnf.clause(clause)) {
        const auto [entry, is_new] = numbers.try_emplace(variable_index(literal), int(numbers.size()));
        if (is_new) originals.push_back(entry->first);
        literals.items.push_back(2 * entry->second + (literal < 0));
      }
      literals.starts.push_back(std::uint32_t(literals.items.size()));
    }
    occurrences.fill(2 * originals.size(), [&](auto add) {
      for (int clause = 0; clause < literals.size(); ++clause)
        for (int literal : literals[clause]) add(literal, clause);
    });
  }

  struct Gate {
    int inputs;          // Counted up to 7.
    bool is_determined;  // Whatever their values, some clause forces the variable.
  };
  // Of the variable's clauses that are chosen, by a truth table.
  Gate gate_of(int variable, auto is_chosen) const {
    constexpr std::array<std::uint64_t, 6> kColumns{0xAAAAAAAAAAAAAAAA, 0xCCCCCCCCCCCCCCCC, 0xF0F0F0F0F0F0F0F0,
                                                    0xFF00FF00FF00FF00, 0xFFFF0000FFFF0000, 0xFFFFFFFF00000000};
    std::array<int, kColumns.size()> inputs;
    int count = 0;
    std::uint64_t unforced = ~std::uint64_t{0};
    for (int own : {2 * variable, 2 * variable + 1}) {
      for (int clause : occurrences[own]) {
        if (!is_chosen(clause)) continue;
        std::uint64_t satisfied = 0;
        for (int literal : literals[clause]) {
          if (literal == own) continue;
          const auto place = std::find(inputs.begin(), inputs.begin() + count, literal / 2) - inputs.begin();
          if (place == std::ssize(inputs)) return {count + 1, false};
          if (place == count) inputs[count++] = literal / 2;
          satisfied |= literal & 1 ? ~kColumns[place] : kColumns[place];
        }
        unforced &= satisfied;
      }
    }
    return {count, !unforced};
  }
};

}  // namespace satmax
