// Rewrites the user's clauses as OR clauses with positive weights, and the rows, over the variables that occur.
#pragma once

#include "base/large_pages.hpp"
#include "problem/clauses.hpp"
#include "problem/row_builder.hpp"

namespace satmax {

// Numbers the variables that occur from 1, keeping their order, in memory that follows the number of literals.
class Numbering {
 public:
  using Literals = Span<std::int32_t>;
  Numbering(Literals literals, Literals assumptions, Literals in_rows, int highest) {
    if (std::size_t(highest) > 4 * (literals.size() + in_rows.size()) + 1024) {
      for (auto part : {literals, assumptions, in_rows})
        for (int literal : part) originals.push_back(std::abs(literal));
      std::ranges::sort(originals);
      originals.erase(std::unique(originals.begin(), originals.end()), originals.end());
      return;
    }
    groups_.resize(highest / kGroup + 1);
    int missing = highest;
    for (auto part : {literals, assumptions, in_rows}) {
      for (int literal : part) {
        const unsigned variable = std::abs(literal), bit = 1u << variable % kGroup;
        if (groups_[variable / kGroup].present & bit) continue;
        groups_[variable / kGroup].present |= bit;
        if (--missing == 0) break;
      }
    }
    is_identity_ = missing == 0;
    originals.reserve(highest - missing);
    for (std::size_t index = 0; index < groups_.size(); ++index) {
      groups_[index].first_number = int(originals.size()) + 1;
      for (auto left = groups_[index].present; left; left &= left - 1)
        originals.push_back(int(index * kGroup) + std::countr_zero(left));
    }
  }

  void apply(std::span<std::int32_t> literals) const {
    if (is_identity_) return;
    for (int& literal : literals) literal = number_of(std::abs(literal)) * ((literal >> 31) | 1);
  }

  std::vector<std::int32_t> originals;

 private:
  // At two bits a variable, this stays in the cache where a table of numbers would not.
  static constexpr unsigned kGroup = 32;
  struct Group {
    std::uint32_t present;
    int first_number;
  };

  int number_of(unsigned variable) const {
    if (groups_.empty()) return int(std::ranges::lower_bound(originals, int(variable)) - originals.begin()) + 1;
    const auto [present, first_number] = groups_[variable / kGroup];
    const int place = variable % kGroup;
    return first_number + (~present ? std::popcount(present & ((1u << place) - 1)) : place);
  }

  std::vector<Group> groups_;
  bool is_identity_ = false;
};

class Normaliser {
 public:
  // `in_rows` has every literal and digit of the rows.
  Normaliser(const Clauses& clauses, const Rows& given, Numbering::Literals in_rows, Numbering::Literals assumptions,
             int highest)
      : numbering(clauses.literals, assumptions, in_rows, highest), signs_(numbering.originals.size()) {
    cnf.variables = static_cast<int>(numbering.originals.size());
    std::size_t literal_count = clauses.literals.size(), clause_count = clauses.size();
    for (std::size_t index = 0; index < clauses.size(); ++index)
      if (clauses.flags[index] & Clauses::kIsNae) literal_count += clauses[index].size(), ++clause_count;
    reserve_large(cnf.literals, literal_count + assumptions.size());
    reserve_large(cnf.starts, clause_count + assumptions.size() + 1);
    reserve_large(cnf.weights, clause_count + assumptions.size());
    const auto is_usual = [&](std::size_t index) {
      const auto flags = clauses.flags[index];
      if (flags != Clauses::kIsHard && (flags != 0 || clauses.weights[index] == 0)) return false;
      return !clauses[index].empty() && clauses[index].size() <= kShort && !has_repeat(clauses[index]);
    };
    std::int64_t soft_index = 0;
    for (std::size_t index = 0; index < clauses.size(); ++index) {
      const std::size_t first = index;
      for (; index < clauses.size() && is_usual(index); ++index) soft_index += clauses.flags[index] == 0;
      if (index > first) copy(clauses, first, index);
      if (index == clauses.size()) break;
      const auto flags = clauses.flags[index];
      const bool hard = flags & Clauses::kIsHard, nae = flags & Clauses::kIsNae;
      const Weight weight = hard ? kHard : clauses.weights[index];
      if (weight > 0 && load(clauses[index])) {
        if (flags & Clauses::kIsNegative)
          add_negative(weight, nae, soft_index);
        else
          add_positive(weight, nae);
      }
      soft_index += !hard;
    }
    add_rows(given);
    for (int literal : assumptions) cnf.add({literal}, kHard);
    numbering.apply(std::span(cnf.literals).last(assumptions.size()));
  }

  Numbering numbering;
  CnfBuilder cnf;
  RowBuilder rows{cnf};
  Wide offset = 0;
  bool contradiction = false, any_plain = false, any_nae = false, any_negative = false;
  std::vector<std::int64_t> helpers;  // For each helper variable, the soft clause whose truth it equals.

 private:
  static constexpr std::size_t kShort = 6;  // Up to this length, comparing all pairs beats marking in `signs_`.

  static bool has_repeat(Span<std::int32_t> literals) {
    bool found = false;
    for (std::size_t at = 1; at < literals.size(); ++at)
      for (std::size_t before = 0; before < at; ++before) found |= std::abs(literals[at]) == std::abs(literals[before]);
    return found;
  }

  void add_rows(const Rows& given) {
    std::vector<RowTerm> terms;
    for (int row = 0; row < given.size(); ++row) {
      given.copy_terms(row, terms);
      for (RowTerm& term : terms) numbering.apply({&term.literal, 1});
      rows.add(terms, given.bounds[row], given.equal[row]);
      any_plain = true;
    }
    contradiction |= rows.contradiction;
  }

  // For a stretch of clauses that need nothing but the new numbers.
  void copy(const Clauses& clauses, std::size_t first, std::size_t end) {
    const auto literals = clauses.literals.subspan(clauses.starts[first], clauses.starts[end] - clauses.starts[first]);
    const std::int64_t moved = std::ssize(cnf.literals) - clauses.starts[first];
    cnf.literals.insert(cnf.literals.end(), literals.begin(), literals.end());
    numbering.apply(std::span(cnf.literals).last(literals.size()));
    for (std::size_t index = first; index < end; ++index) {
      cnf.starts.push_back(clauses.starts[index + 1] + moved);
      cnf.weights.push_back(clauses.flags[index] & Clauses::kIsHard ? kHard : clauses.weights[index]);
    }
    any_plain = true;
  }

  // Fills clause_ without repeats. False if it holds a literal and its negation, which satisfies either kind.
  bool load(Span<std::int32_t> literals) {
    clause_.assign(literals.begin(), literals.end());
    numbering.apply(clause_);
    if (clause_.size() <= kShort && !has_repeat(clause_)) return true;
    bool tautology = false;
    std::int8_t* const signs = signs_.data();
    std::int32_t* kept = clause_.data();
    for (const int literal : clause_) {
      const auto sign = std::int8_t((literal >> 31) | 1), seen = std::exchange(signs[variable_index(literal)], sign);
      if (seen == 0) [[likely]]
        *kept++ = literal;
      else
        tautology |= seen != sign;
    }
    clause_.resize(kept - clause_.data());
    for (int literal : clause_) signs[variable_index(literal)] = 0;
    return !tautology;
  }

  bool always_fails(bool nae) const { return clause_.size() <= std::size_t{nae}; }
  void mirror() {
    for (int& literal : clause_) literal = -literal;
  }

  void add_positive(Weight weight, bool nae) {
    if (always_fails(nae)) {
      contradiction |= weight == kHard;
      offset += weight == kHard ? 0 : weight;
      return;
    }
    (nae ? any_nae : any_plain) = true;
    cnf.add(clause_, weight);
    if (!nae) return;
    mirror();
    cnf.add(clause_, weight);
  }

  // Paying -w when a clause fails is paying -w always, and w when it holds.
  void add_negative(Weight weight, bool nae, std::int64_t soft_index) {
    any_negative = true;
    offset -= weight;
    if (always_fails(nae)) return;
    if (clause_.size() > 2) return add_helper(weight, nae, soft_index);
    const int first = clause_.front(), last = clause_.back();
    if (nae)
      cnf.add({-first, last}, weight);
    else
      cnf.add({-first}, weight);
    if (clause_.size() == 2) cnf.add({first, -last}, weight);
  }

  // The helper is true exactly when the clause holds, so every feasible assignment keeps its cost.
  void add_helper(Weight weight, bool nae, std::int64_t soft_index) {
    const int helper = ++cnf.variables;
    helpers.push_back(soft_index);
    cnf.add({-helper}, weight);
    for (std::size_t at = 0; at < clause_.size(); ++at) {
      if (nae)
        cnf.add({helper, -clause_[at], clause_[(at + 1) % clause_.size()]}, kHard);
      else
        cnf.add({helper, -clause_[at]}, kHard);
    }
    clause_.push_back(-helper);
    cnf.add(clause_, kHard);
    if (!nae) return;
    mirror();
    clause_.back() = -helper;
    cnf.add(clause_, kHard);
  }

  std::vector<std::int8_t> signs_;
  std::vector<std::int32_t> clause_;
};

inline auto normalise(const Clauses& clauses, const Rows& rows, Span<std::int32_t> in_rows,
                      Span<std::int32_t> assumptions, int highest) {
  Normaliser done(clauses, rows, in_rows, assumptions, highest);
  const char* kind = done.any_negative || (done.any_nae && (done.any_plain || assumptions.size())) ? "mixed"
                     : done.any_nae                                                                ? "nae"
                                                                                                   : "sat";
  return std::tuple(std::move(done.cnf), std::move(done.rows.kept), done.offset, done.contradiction, kind,
                    std::move(done.numbering.originals), std::move(done.helpers), std::move(done.rows.origins),
                    std::move(done.rows.refuted));
}

}  // namespace satmax
