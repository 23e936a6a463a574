// Brings rows into the shape of the normal form, and keeps their solutions. A row that is a few clauses becomes them.
#pragma once

#include "problem/rows.hpp"

namespace satmax {

struct Range {
  std::int64_t low, high;

  // Of the number with its digits negated.
  Range negated(const RowTerm& term) const { return {term.top() - high, term.top() - low}; }
};

class RowBuilder {
 public:
  explicit RowBuilder(CnfBuilder& clauses) : clauses_(clauses) {}

  RowArrays kept;
  bool contradiction = false;
  // For a proof, three numbers for each row that is kept: which of the added ones it comes from, whether from its upper
  // side, and the divisor. The same for an equation whose divisor refutes it.
  std::vector<std::int64_t> origins, refuted;

  // Takes any signs and repeats.
  void add(Span<RowTerm> given, std::int64_t bound, bool equal) {
    add(given, bound, equal, [](int, int width) { return Range{0, (std::int64_t{1} << width) - 1}; });
  }
  // `range_of(variable, width)` tells what is known of a number without this row.
  template <class RangeOf>
  void add(Span<RowTerm> given, std::int64_t bound, bool equal, RangeOf range_of) {
    ++added_, is_mirrored_ = false;
    bound -= merge(given);
    parts_.clear();
    std::int64_t most = 0;
    for (RowTerm term : merged_) {
      Range range = range_of(term.literal, term.width);
      if (term.coefficient < 0) {
        bound -= term.coefficient * term.top();
        term = {-term.coefficient, -term.literal, term.width};
        range = range.negated(term);
      }
      bound -= term.coefficient * range.low;
      most += term.coefficient * (range.high - range.low);
      if (term.coefficient && range.low < range.high) parts_.push_back({term, range});
    }
    if (bound > most || (equal && bound < 0)) {
      contradiction = true;
    } else if (equal) {
      add_equation(bound, most);
    } else {
      add_inequality(parts_, bound);
    }
  }

 private:
  // A term with a positive coefficient. From here on, a bound counts from the sum at the low ends of the ranges.
  struct Part {
    RowTerm term;
    Range range;
  };
  using Parts = std::vector<Part>;
  static constexpr std::size_t kMostSharedLiterals = 3;

  // Fills `merged_` with one term for each number, with a positive literal. Returns the constant that this leaves over.
  std::int64_t merge(Span<RowTerm> given) {
    std::int64_t constant = 0;
    merged_.clear();
    for (const RowTerm& term : given) {
      if (term.literal < 0) constant += term.coefficient * term.top();
      merged_.push_back({term.literal < 0 ? -term.coefficient : term.coefficient, std::abs(term.literal), term.width});
    }
    const auto key = [](const RowTerm& term) { return std::int64_t{term.literal} << 8 | term.width; };
    std::sort(merged_.begin(), merged_.end(), [&](auto& one, auto& other) { return key(one) < key(other); });
    std::size_t count = 0;
    for (const RowTerm& term : merged_) {
      if (count && key(merged_[count - 1]) == key(term)) {
        merged_[count - 1].coefficient += term.coefficient;
      } else {
        merged_[count++] = term;
      }
    }
    merged_.resize(count);
    return constant;
  }

  void add_equation(std::int64_t bound, std::int64_t most) {
    std::int64_t divisor = 0;
    for (const Part& part : parts_) divisor = std::gcd(divisor, part.term.coefficient);
    if (!divisor) return;
    if (bound % divisor) {
      contradiction = true;
      refuted = {added_, 0, divisor};
    } else if (bound == 0 || bound == most || (parts_.size() <= 2 && are_literals(parts_))) {
      Parts mirrored = parts_;
      for (auto& [term, range] : mirrored) {
        term.literal = -term.literal;
        range = range.negated(term);
      }
      add_inequality(parts_, bound);
      is_mirrored_ = true;
      add_inequality(mirrored, most - bound);
    } else {
      for (Part& part : parts_) part.term.coefficient /= divisor;
      keep_parts(parts_, bound / divisor, true, divisor);
    }
  }

  void add_inequality(Parts& parts, std::int64_t bound) {
    if (bound <= 0) return;
    std::int64_t slack = -bound;
    for (const auto& [term, range] : parts) slack += term.coefficient * (range.high - range.low);
    std::erase_if(parts, [&](const Part& part) {
      if (part.term.width > 1 || part.term.coefficient <= slack) return false;
      clauses_.add({part.term.literal}, kHard);
      bound -= part.term.coefficient;
      return true;
    });
    if (bound <= 0) return;
    // A step that meets the bound alone need weigh no more than it. The other terms can be rounded by their divisor.
    std::int64_t divisor = 0;
    for (const Part& part : parts)
      if (part.term.coefficient < bound) divisor = std::gcd(divisor, part.term.coefficient);
    if (!divisor) divisor = bound;
    const std::int64_t rounded = (bound + divisor - 1) / divisor;
    for (auto& [term, range] : parts)
      term.coefficient = term.coefficient < bound ? term.coefficient / divisor : rounded;
    if (!are_literals(parts) || !add_as_clauses(parts, rounded)) keep_parts(parts, rounded, false, divisor);
  }

  // The row is clauses if the literals that do not meet the bound alone never meet it, or only all together.
  bool add_as_clauses(const Parts& parts, std::int64_t bound) {
    std::int64_t rest = 0, least = bound;
    clause_.clear();
    for (const auto& [term, range] : parts) {
      if (term.coefficient == bound) {
        clause_.push_back(term.literal);
      } else {
        rest += term.coefficient;
        least = std::min(least, term.coefficient);
      }
    }
    if (rest < bound) {
      clauses_.add(clause_, kHard);
      return true;
    }
    if (rest - least >= bound || clause_.size() > kMostSharedLiterals) return false;
    for (const auto& [term, range] : parts) {
      if (term.coefficient == bound) continue;
      clause_.push_back(term.literal);
      clauses_.add(clause_, kHard);
      clause_.pop_back();
    }
    return true;
  }

  void keep_parts(const Parts& parts, std::int64_t bound, bool equal, std::int64_t divisor) {
    origins.insert(origins.end(), {added_, is_mirrored_, divisor});
    merged_.clear();
    for (const auto& [term, range] : parts) {
      merged_.push_back(term);
      bound += term.coefficient * range.low;
    }
    kept.add(merged_, bound, equal);
  }

  static bool are_literals(const Parts& parts) {
    return std::ranges::all_of(parts, [](const Part& part) { return part.term.width == 1; });
  }

  CnfBuilder& clauses_;
  std::int64_t added_ = -1;
  bool is_mirrored_ = false;
  std::vector<RowTerm> merged_;
  Parts parts_;
  std::vector<std::int32_t> clause_;
};

}  // namespace satmax
