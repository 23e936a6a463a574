// Rewrites rows by the bounds that they and the hard unit clauses imply (Savelsbergh 1994). No solution is lost.
#pragma once

#include "base/budget.hpp"
#include "problem/row_builder.hpp"

namespace satmax {

class Tightener {
 public:
  Tightener(const Cnf& cnf, const Rows& rows) : rows_(rows), ranges_(2 * std::size_t(cnf.variables), {0, 1}) {
    for (std::size_t at = 0; at < rows.literals.size(); ++at)
      if (rows.widths[at] > 1) range(rows.literals[at], rows.widths[at]).high = rows.term(at).top();
    for (int clause = 0; clause < cnf.clauses; ++clause)
      if (cnf.is_hard(clause) && cnf.clause(clause).size() == 1) raise({1, cnf.clause(clause)[0], 1}, 1);
    forced_.clear();
  }

  CnfBuilder clauses;
  RowBuilder builder{clauses};

  void run(bool infer, Budget budget) {
    for (int pass = 0;
         pass < kMostPasses && std::exchange(changed_, false) && !budget.spend(std::ssize(rows_.literals)); ++pass)
      for (int at = 0; at < rows_.size() && !builder.contradiction; ++at)  // Chains may run either way.
        propagate(pass % 2 ? rows_.size() - 1 - at : at);
    if (builder.contradiction) return;
    for (int literal : forced_) clauses.add({literal}, kHard);
    keep_bounds();
    for (int row = 0; row < rows_.size(); ++row) {
      rows_.copy_terms(row, terms_);
      builder.add(terms_, rows_.bounds[row], rows_.equal[row], [&](int at, int width) { return range(at, width); });
      if (infer && rows_.equal[row]) add_parity(rows_.bounds[row]);
      if (infer) add_clique(rows_.bounds[row]);
    }
  }

 private:
  static constexpr int kMostPasses = 24;
  static constexpr std::size_t kLongestParity = 3;

  // A number and its lowest digit have a range each.
  Range& range(int literal, int width) { return ranges_[2 * std::size_t(variable_index(literal)) + (width > 1)]; }
  Range range_of(const RowTerm& term) {
    const Range plain = range(term.literal, term.width);
    return term.literal > 0 ? plain : plain.negated(term);
  }

  void raise(const RowTerm& term, std::int64_t low) {
    if (low <= range_of(term).low) return;
    Range& plain = range(term.literal, term.width);
    if (term.literal > 0) {
      plain.low = low;
    } else {
      plain.high = term.top() - low;
    }
    if (term.width == 1) forced_.push_back(term.literal);
    changed_ = true;
    builder.contradiction |= plain.low > plain.high;
  }

  void propagate(int row) {
    rows_.copy_terms(row, terms_);
    std::int64_t bound = rows_.bounds[row];
    for (int side = 0; side <= rows_.equal[row]; ++side) {
      std::int64_t slack = -bound;
      for (const RowTerm& term : terms_) slack += term.coefficient * range_of(term).high;
      builder.contradiction |= slack < 0;
      if (slack < 0) return;
      bound = -bound;
      for (RowTerm& term : terms_) {
        const Range known = range_of(term);
        if (term.coefficient * (known.high - known.low) > slack) raise(term, known.high - slack / term.coefficient);
        bound += term.coefficient * term.top();
        term.literal = -term.literal;
      }
    }
  }

  // The other rows are about to rely on them.
  void keep_bounds() {
    std::vector<bool> done(ranges_.size() / 2);
    for (std::size_t at = 0; at < rows_.literals.size(); ++at) {
      const int variable = variable_index(rows_.literals[at]), width = rows_.widths[at];
      if (width == 1 || done[variable]) continue;
      done[variable] = true;
      for (const RowTerm term : {RowTerm{1, variable + 1, width}, RowTerm{1, -variable - 1, width}})
        if (range_of(term).low > 0) builder.kept.add({&term, 1}, range_of(term).low, false);
    }
  }

  // The terms with odd coefficients have the parity of the bound, and a number has that of its lowest digit.
  void add_parity(std::int64_t bound) {
    std::vector<int> odd;
    for (const RowTerm& term : terms_)
      if (term.coefficient & 1) odd.push_back(term.literal);
    if (odd.empty() || odd.size() > kLongestParity || odd.size() == terms_.size()) return;
    for (unsigned values = 0; values < 1u << odd.size(); ++values) {
      if ((std::popcount(values) ^ bound) % 2 == 0) continue;
      std::vector<RowTerm> clause;
      for (std::size_t at = 0; at < odd.size(); ++at) clause.push_back({1, values >> at & 1 ? -odd[at] : odd[at], 1});
      builder.add(clause, 1, false);
    }
  }

  // Of the heaviest literals, no two may be false.
  void add_clique(std::int64_t bound) {
    std::int64_t slack = -bound;
    for (const RowTerm& term : terms_) slack += term.coefficient * range_of(term).high;
    std::erase_if(terms_,
                  [&](const RowTerm& term) { return term.width > 1 || range_of(term).low == range_of(term).high; });
    std::sort(terms_.begin(), terms_.end(), [](auto& one, auto& other) { return one.coefficient > other.coefficient; });
    std::size_t count = 1;
    while (count < terms_.size() && terms_[count - 1].coefficient + terms_[count].coefficient > slack) ++count;
    if (count < 3 || terms_[0].coefficient == 1) return;
    terms_.resize(count);
    for (RowTerm& term : terms_) term.coefficient = 1;
    builder.add(terms_, count - 1, false);
  }

  const Rows& rows_;
  std::vector<Range> ranges_;
  std::vector<RowTerm> terms_;
  std::vector<int> forced_;
  bool changed_ = true;
};

// Nothing if the rows cannot hold.
inline std::optional<std::pair<CnfBuilder, RowArrays>> tighten(const Cnf& cnf, const Rows& rows, bool infer,
                                                               Budget budget) {
  Tightener tightener(cnf, rows);
  tightener.run(infer, budget);
  if (tightener.builder.contradiction) return std::nullopt;
  tightener.clauses.variables = cnf.variables;
  return std::pair(std::move(tightener.clauses), std::move(tightener.builder.kept));
}

}  // namespace satmax
