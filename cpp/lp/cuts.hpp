// Cutting planes. Floating point only chooses them: each is derived in exact integers, so it holds whatever was chosen.
//
// A sum of rows is an equation in columns and activities, which are all whole. Each variable is measured from one of
// its bounds, and the equation is rounded (Marchand and Wolsey 2001) or covered (Letchford and Souli 2019).
#pragma once

#include "lp/cut_proof.hpp"
#include "lp/dual_bound.hpp"
#include "lp/simplex.hpp"

namespace satmax {

inline Wide floor_divide(Wide number, Wide divisor) { return number / divisor - (number % divisor < 0); }
inline Wide magnitude_of(Wide number) { return number < 0 ? -number : number; }

class Separator {
 public:
  struct Cut {
    Constraint row;  // It has only an upper end.
    double depth;    // Its distance from the point.
    double norm;
    std::unique_ptr<CutProof> proof;
  };

  std::vector<Cut> cuts;
  std::int64_t work = 0;
  const TreeProof* proof = nullptr;  // It has no steps for covers.

  // The cuts hold within the box.
  Separator(const IntegerProgram& program, const Box& box, const DualBound& sizes, Vector point)
      : program_(program), box_(box), sizes_(sizes), point_(std::move(point)), sums_(program.width()) {
    point_.resize(program.width());
    for (const Constraint& row : program.rows) {
      point_.push_back(row.activity(point_));
      work += row.entries.size();
    }
  }

  void from_row(int row) {
    const Constraint& constraint = program_.rows[row];
    const auto is_fractional = [&](const Entry& entry) {
      return std::abs(point_[entry.index] - std::round(point_[entry.index])) > kLeastFraction;
    };
    if (std::none_of(constraint.entries.begin(), constraint.entries.end(), is_fractional)) return;
    for (const Whole sign : {1, -1}) {
      if ((sign > 0 ? constraint.upper : -constraint.lower) == kNoLimit) continue;
      add_up({{row, sign}});
      round_by_best_divisor();
      if (!proof) cover();
    }
  }

  // Adds rows to this one so as to cancel the wide columns that are far from their bounds, and rounds each sum. That
  // finds the cuts of flows and stocks.
  void from_path(int row, Whole sign) {
    std::vector<Entry> multiples{{row, sign}};
    add_up(multiples);
    while (multiples.size() < kLongestPath && cancel_one(multiples)) {
      add_up(multiples);
      round_by_best_divisor();
    }
  }

  // Gomory's cut for the tableau row that these multiples of the rows make.
  void from_tableau(const Vector& multiples) {
    double largest = 0, magnitude = 1;
    for (int row = 0; row < program_.height(); ++row) {
      largest = std::max(largest, std::abs(multiples[row]));
      magnitude += std::abs(multiples[row]) * sizes_.magnitude(row);
    }
    if (!(largest > 0 && largest < 1e9 && magnitude < 0x1p60)) return;
    double divisor = small_denominator(multiples, largest);
    if (!divisor) divisor = std::ldexp(1.0, std::min({60, 48 - std::ilogb(largest), 90 - std::ilogb(magnitude)}));
    std::vector<Entry> whole;
    for (int row = 0; row < program_.height(); ++row)
      if (std::abs(multiples[row]) > largest * kNoise) whole.push_back({row, std::llround(multiples[row] * divisor)});
    add_up(whole);
    round_by(Wide(divisor));
  }

  // The column is confined to `implied` when the 0-1 column `cause` has the value `when`.
  void from_implication(int cause, bool when, const Box::Change& implied) {
    const int column = implied.column;
    for (const Whole sign : {1, -1}) {
      const Whole end = sign > 0 ? box_.high[column] : -box_.low[column],
                  gain = end - (sign > 0 ? implied.high : -implied.low);
      if (proof) derivation_ = {};
      if (gain > 0 && gain < kLargestEntry)
        offer({{{column, sign}, {cause, when ? gain : -gain}}, -kNoLimit, when ? end : end - gain});
    }
  }

 private:
  static constexpr double kLeastFraction = 1e-4, kLeastDepth = 1e-4, kLeastRemainder = 0.01, kNoise = 1e-11;
  static constexpr Whole kFineness = 1 << 16, kLargestEntry = 1 << 22, kSmallestShare = 1 << 14,
                         kMostDenominator = 2000;
  static constexpr std::size_t kMostDivisors = 6, kLongestPath = 8;

  // A variable's distance from `origin`, which is one of its bounds. It is a whole number, and not negative.
  struct Distance {
    int variable;
    bool downward;
    Whole origin, range;  // The range of an activity may be kNoLimit.
    double value;
    Wide coefficient;
  };

  static double small_denominator(const Vector& multiples, double largest) {
    double denominator = 1;
    for (double multiple : multiples) {
      if (std::abs(multiple) <= largest * kNoise) continue;
      const double step = denominator;
      while (std::abs(multiple * denominator - std::round(multiple * denominator)) >
             1e-8 * std::abs(multiple * denominator))
        if ((denominator += step) > kMostDenominator) return 0;
    }
    return denominator;
  }

  void add_term(int variable, Wide coefficient, Whole low, Whole high) {
    const double value = point_[variable];
    const bool downward = low == -kNoLimit || (high != kNoLimit && double(high) - value < value - double(low));
    const Whole origin = downward ? high : low, range = low == -kNoLimit || high == kNoLimit ? kNoLimit : high - low;
    bound_ -= coefficient * origin;
    if (range && coefficient)
      terms_.push_back(
          {variable, downward, origin, range, std::abs(value - double(origin)), downward ? -coefficient : coefficient});
  }
  // Moves what `sums_` has gathered into the terms.
  void add_columns() {
    for (int column : gathered_)
      if (sums_[column]) add_term(column, std::exchange(sums_[column], 0), box_.low[column], box_.high[column]);
    work += 10 * gathered_.size();
    gathered_.clear();
  }
  void gather(int column, Wide coefficient) {
    if (!sums_[column]) gathered_.push_back(column);
    sums_[column] += coefficient;
  }
  void gather_row(int row, Wide multiple) {
    for (const auto [column, value] : program_.rows[row].entries) gather(column, multiple * value);
    work += 2 * program_.rows[row].entries.size();
  }

  // After: the terms add up to `bound_` at every point.
  void add_up(const std::vector<Entry>& multiples) {
    terms_.clear();
    bound_ = 0;
    if (proof) multiples_ = multiples;
    for (const auto [row, multiple] : multiples) {
      gather_row(row, multiple);
      add_term(program_.width() + row, -multiple, program_.rows[row].lower, program_.rows[row].upper);
    }
    add_columns();
  }

  double slack_of(int row) const {
    const double activity = point_[program_.width() + row];
    return std::min(activity - double(program_.rows[row].lower), double(program_.rows[row].upper) - activity);
  }

  // Before: the terms are the sum of these multiples. Appends a short and tight row, if one cancels a term.
  bool cancel_one(std::vector<Entry>& multiples) {
    Entry best{-1, 0};
    double most = 0;
    for (const Distance& term : terms_) {
      if (term.variable >= program_.width() || term.range == 1 || term.value < kLeastFraction) continue;
      const Wide coefficient = term.downward ? -term.coefficient : term.coefficient;
      work += program_.columns[term.variable].size();
      for (const auto [row, value] : program_.columns[term.variable]) {
        const double merit = term.value / double(program_.rows[row].entries.size() * program_.rows[row].entries.size());
        if (merit <= most || slack_of(row) > term.value * std::abs(double(value)) / 2 || coefficient % value) continue;
        if (std::ranges::count(multiples, row, &Entry::index) || magnitude_of(coefficient / value) > kLargestEntry)
          continue;
        most = merit;
        best = {row, Whole(-coefficient / value)};
      }
    }
    if (best.value) multiples.push_back(best);
    return best.value != 0;
  }

  // Measures the variable from its other bound.
  static void turn(Distance& term, Wide& bound) {
    bound -= term.coefficient * term.range;
    term.origin += term.downward ? -term.range : term.range;
    term.downward = !term.downward;
    term.value = double(term.range) - term.value;
    term.coefficient = -term.coefficient;
  }

  // About how deep the rounding cuts. Only the terms that are not 0 at the point count.
  double estimate_depth(double divisor) const {
    const double ratio = double(bound_) / divisor, remainder = ratio - std::floor(ratio);
    if (remainder < kLeastRemainder || remainder > 1 - kLeastRemainder) return 0;
    double excess = -std::floor(ratio), norm = 1e-3;
    for (const Distance* term : inside_) {
      const double share = double(term->coefficient) / divisor, whole = std::floor(share);
      const double rounded = whole + std::max(0.0, share - whole - remainder) / (1 - remainder);
      excess += rounded * term->value;
      norm += rounded * rounded;
    }
    return excess / std::sqrt(norm);
  }

  void round_by_best_divisor() {
    inside_.clear();
    for (Distance& term : terms_)
      if (term.value > kLeastFraction) inside_.push_back(&term);
    Wide best = 0;
    double most = kLeastDepth;
    const auto improves = [&](Wide divisor) {
      const double depth = divisor > 1 ? estimate_depth(double(divisor)) : 0;
      work += 4 * inside_.size();
      if (depth <= most) return false;
      most = depth;
      best = divisor;
      return true;
    };
    const auto tried = std::span(inside_).first(std::min(inside_.size(), kMostDivisors));
    for (Distance* term : tried) {
      improves(magnitude_of(term->coefficient));
      if (term->range == kNoLimit) continue;
      turn(*term, bound_);
      if (!improves(magnitude_of(term->coefficient))) turn(*term, bound_);
    }
    if (!best) return;
    for (const Wide whole = best; int parts : {2, 4, 8}) improves(whole / parts);
    for (Distance* term : tried) {
      if (term->range == kNoLimit) continue;
      turn(*term, bound_);
      if (!improves(best)) turn(*term, bound_);
    }
    round_by(best);
  }

  // Mixed-integer rounding, in units of 1 / steps. Rounding a coefficient down is safe, as no distance is negative.
  void round_by(Wide divisor) {
    const Wide whole_bound = floor_divide(bound_, divisor), remainder = bound_ - whole_bound * divisor;
    const double share = double(remainder) / double(divisor);
    if (share < kLeastRemainder || share > 1 - kLeastRemainder) return;
    const Wide steps = std::min<Wide>(kFineness, divisor - remainder);
    std::vector<Distance> rounded = terms_;
    for (Distance& term : rounded) {
      const Wide whole = floor_divide(term.coefficient, divisor),
                 beyond = term.coefficient - whole * divisor - remainder;
      term.coefficient = steps * whole + (beyond > 0 ? steps * beyond / (divisor - remainder) : 0);
    }
    work += 40 * terms_.size();
    if (proof) derive(rounded, steps, divisor, remainder);
    finish(rounded, steps * whole_bound);
  }

  SATMAX_PROOF void derive(const std::vector<Distance>& rounded, Wide steps, Wide divisor, Wide remainder) {
    CutProof& cut = derivation_ = {};
    cut.steps = steps, cut.divisor = divisor, cut.remainder = remainder;
    for (std::size_t at = 0; at < terms_.size(); ++at) {
      const Distance& term = terms_[at];
      const Wide whole = floor_divide(term.coefficient, divisor), own = term.coefficient - whole * divisor;
      const Wide missing = own > remainder ? steps * (whole + 1) - rounded[at].coefficient : 0;
      if (term.variable < program_.width()) {
        cut.rounding_columns.emplace_back(missing, proof->literal(term.variable, !term.downward));
        continue;
      }
      const Constraint& row = program_.rows[term.variable - program_.width()];
      const Id id = term.downward ? row.upper_id : row.lower_id;
      cut.rounding_rows.emplace_back(missing, id);
      cut.closing_rows.emplace_back(
          own > remainder ? (divisor - remainder) * missing - steps * (divisor - own) : steps * own, id);
    }
    for (const auto [index, multiple] : multiples_)
      if (const Constraint& row = program_.rows[index]; row.lower == row.upper)
        cut.closing_rows.emplace_back(steps * std::abs(multiple), multiple < 0 ? row.lower_id : row.upper_id);
  }
  // Before: `sums_` times the columns is at most `bound_`.
  SATMAX_PROOF void note_whole_cut() {
    std::vector<int> columns = gathered_;
    std::ranges::sort(columns);
    columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
    derivation_.bound = -bound_;
    for (int column : columns) {
      derivation_.terms.emplace_back(-sums_[column], proof->literal(column));
      if (const bool value = box_.low[column]; box_.high[column] == value && (sums_[column] > 0) == value)
        derivation_.fixed.emplace_back(magnitude_of(sums_[column]), column, value);
    }
  }

  // Among the 0-1 columns, the cover is those that the point takes most, until they overflow the row.
  void cover() {
    std::vector<Distance> items;
    Wide capacity = bound_;
    for (Distance term : terms_) {
      if (term.coefficient < 0 && term.range == kNoLimit) return;
      if (term.coefficient < 0) turn(term, capacity);
      if (term.range == 1 && term.variable < program_.width()) items.push_back(term);
    }
    std::vector<std::pair<double, int>> order;
    for (int at = 0; at < std::ssize(items); ++at)
      if (items[at].value > kLeastFraction)
        order.emplace_back(-items[at].value - 1e-9 * std::log(double(items[at].coefficient)), at);
    std::sort(order.begin(), order.end());
    Wide excess = -capacity;
    std::size_t count = 0;
    while (count < order.size() && excess <= 0) excess += items[order[count++].second].coefficient;
    if (capacity <= 0 || excess <= 0) return;
    std::vector<Whole> sizes;
    std::vector<bool> is_in_cover(items.size());
    while (count--) {
      const int at = order[count].second;
      is_in_cover[at] = items[at].coefficient >= excess;
      if (is_in_cover[at]) {
        sizes.push_back(Whole(items[at].coefficient));
      } else {
        excess -= items[at].coefficient;
      }
    }
    // The `large` greatest sizes are cut to one level, `shared / large`, at which the cover just fills the row.
    std::sort(sizes.begin(), sizes.end(), std::greater());
    std::size_t large = 1;
    Wide shared = sizes[0] - excess;
    while (large < sizes.size() && shared < Wide{sizes[large]} * Wide(large)) shared += sizes[large++];
    std::vector<Wide> fills{shared};  // Times `large`.
    for (std::size_t at = 1; at < sizes.size(); ++at)
      fills.push_back(fills.back() + (at < large ? shared : Wide{sizes[at]} * Wide(large)));
    for (std::size_t at = 0; at < items.size(); ++at) {
      const Wide filled =
          std::lower_bound(fills.begin(), fills.end(), items[at].coefficient * Wide(large)) - fills.begin();
      items[at].coefficient = std::max<Wide>(filled, is_in_cover[at]);
    }
    finish(items, Wide(sizes.size()) - 1);
  }

  // The terms add up to `bound` at most. This writes that in columns, with entries of a moderate size.
  void finish(const std::vector<Distance>& terms, Wide bound) {
    double excess = -double(bound), magnitude = std::abs(double(bound));
    for (const Distance& term : terms) {
      const int row = term.variable - program_.width();
      excess += double(term.coefficient) * term.value;
      magnitude += std::abs(double(term.coefficient)) *
                   (row < 0 ? double(program_.high[term.variable] + 1) : sizes_.magnitude(row));
    }
    if (!(excess > kLeastDepth && magnitude < 0x1p110)) return;
    const auto base = std::exchange(terms_, {});
    const Wide base_bound = std::exchange(bound_, bound);
    for (const Distance& term : terms) {
      const Wide coefficient = term.downward ? -term.coefficient : term.coefficient;
      bound_ += coefficient * term.origin;
      if (term.variable < program_.width()) {
        gather(term.variable, coefficient);
      } else if (coefficient) {
        gather_row(term.variable - program_.width(), coefficient);
      }
    }
    if (proof) note_whole_cut();
    add_columns();
    shrink();
    terms_ = base;
    bound_ = base_bound;
  }

  void shrink() {
    Wide largest = 1;
    for (const Distance& term : terms_) largest = std::max(largest, magnitude_of(term.coefficient));
    for (Distance& term : terms_) {
      if (magnitude_of(term.coefficient) * term.range * kSmallestShare >= largest && term.range < kLargestEntry)
        continue;
      if (term.coefficient < 0 && term.range < kLargestEntry) turn(term, bound_);
      if (term.coefficient > 0 && term.coefficient * kSmallestShare < largest) term.coefficient = 0;
    }
    const Wide unit = (largest + kLargestEntry - 1) / kLargestEntry;
    Whole common = 0;
    for (Distance& term : terms_) {
      if (unit > 1) term.coefficient = floor_divide(term.coefficient, unit);
      if (common != 1) common = std::gcd(common, Whole(term.coefficient));
    }
    if (!common) return;
    Wide bound = floor_divide(bound_, unit * common), magnitude = 0;
    Constraint row;
    for (const Distance& term : terms_) {
      const Whole value = Whole(term.downward ? -term.coefficient : term.coefficient) / common;
      if (value) row.entries.push_back({term.variable, value});
      bound += Wide{value} * term.origin;
      magnitude += Wide{std::abs(value)} * program_.high[term.variable];
    }
    if (magnitude + magnitude_of(bound) > kNoLimit / 8) return;
    row.upper = Whole(bound);
    derivation_.shrinking = unit * common;
    offer(std::move(row));
  }

  void offer(Constraint row) {
    double excess = -double(row.upper), norm = 0;
    for (const auto [column, value] : row.entries) {
      excess += double(value) * point_[column];
      norm += double(value) * double(value);
    }
    norm = std::sqrt(norm);
    if (excess > kLeastDepth * norm)
      cuts.push_back({std::move(row), excess / norm, norm, proof ? std::make_unique<CutProof>(derivation_) : nullptr});
  }

  const IntegerProgram& program_;
  const Box& box_;
  const DualBound& sizes_;
  Vector point_;  // The columns, then the activities.
  std::vector<Wide> sums_;
  std::vector<int> gathered_;
  std::vector<Distance> terms_;
  std::vector<Distance*> inside_;
  Wide bound_ = 0;
  std::vector<Entry> multiples_;  // For a proof: the rows behind the terms, and the steps behind the cut in hand.
  CutProof derivation_;
};

}  // namespace satmax
