// The dual simplex method, with steepest-edge pricing and bound flips (Koberstein 2005), for many small changes of the
// bounds. Nothing here is trusted: it only suggests duals, which dual_bound.hpp checks.
//
// Variable j is column j, and variable width + i is the activity of row i. Every variable has two finite bounds, so any
// basis is dual feasible once each other variable is at the right one.
#pragma once

#include "base/budget.hpp"
#include "base/random.hpp"
#include "lp/factor.hpp"
#include "problem/integer_program.hpp"

namespace satmax {

class Simplex {
 public:
  enum Status { kOptimal, kInfeasible, kAboveLimit, kOutOfPivots, kInterrupted };
  static constexpr double kInfinity = std::numeric_limits<double>::infinity();

  // All that pivots change, apart from the factors.
  struct State {
    std::vector<int> basis, slots;  // The variable in each slot, and the slot of each variable or -1.
    Vector values, reduced, weights;
    double objective = 0;
  };

  std::int64_t work = 0, pivots = 0;

  Simplex(const IntegerProgram& program, Random& random) : program_(program), width_(program.width()) {
    double ranges = 1;
    for (int column = 0; column < width_; ++column) {
      cost_scale_ = std::max(cost_scale_, std::abs(double(program.costs[column])));
      ranges += double(program.high[column]);
    }
    // Slightly different costs break ties, without which the method stalls. In all they stay well below one unit.
    const double noise = std::min(kMostNoise, kNoiseInAll / ranges / cost_scale_);
    dual_tolerance_ = std::clamp(noise / 100, kLeastTolerance, kMostTolerance);
    for (Wide cost : program.costs)
      costs_.push_back(double(cost) / cost_scale_ + (cost < 0 ? -noise : noise) * random.uniform());
    state_.values.assign(width_, 0);
    state_.slots.assign(width_, -1);
    reload({});
  }

  double objective() const { return state_.objective * cost_scale_; }
  double value(int column) const { return state_.values[column]; }
  const Vector& values() const { return state_.values; }
  int slot_of(int variable) const { return state_.slots[variable]; }

  // After the program's rows have changed. Row i was row `former[i]`, and any further rows are new. Only rows whose
  // activity was basic may have gone, unless the basis starts `afresh`.
  void reload(const std::vector<int>& former, bool afresh = false) {
    if (afresh) std::ranges::fill(state_.slots, -1);
    height_ = program_.height();
    rows_.keep(0);
    row_scales_.clear();
    low_.resize(width_);
    high_.resize(width_);
    for (const Constraint& row : program_.rows) load_row(row);
    columns_.transpose(rows_, width_);
    for (int row = 0; row < height_; ++row) {
      columns_.items.push_back({row, -1});
      columns_.end_line();
    }
    const State old = std::exchange(state_, {});
    for (int variable = 0; variable < width_ + height_; ++variable) {
      const int row = variable - width_;
      const int was = row < 0 ? variable : row < std::ssize(former) ? width_ + former[row] : -1;
      const bool is_basic = was < 0 || old.slots[was] >= 0;
      state_.values.push_back(was < 0 ? 0 : old.values[was]);
      state_.slots.push_back(is_basic ? int(state_.basis.size()) : -1);
      if (!is_basic) continue;
      state_.basis.push_back(variable);
      state_.weights.push_back(was < 0 ? 1 : old.weights[old.slots[was]]);
    }
    state_.reduced.assign(width_ + height_, 0);
    costs_.resize(width_ + height_);
    pivot_row_.assign(width_ + height_, 0);
    for (Vector* vector : {&scratch_, &inverse_row_, &column_, &other_column_, &duals_}) vector->assign(height_, 0);
    factorise();
  }

  // The variable in each slot and its pricing weight, for `restore`.
  using Basis = std::vector<std::pair<int, float>>;
  Basis basis() const {
    Basis basis(height_);
    for (int slot = 0; slot < height_; ++slot) basis[slot] = {state_.basis[slot], float(state_.weights[slot])};
    return basis;
  }
  // Unless the present basis is so near that pivots would get there sooner than new factors.
  void restore(const Basis& basis) {
    if (std::ranges::count_if(basis, [&](auto& member) { return state_.slots[member.first] < 0; }) <= kNear) return;
    for (int variable : state_.basis) state_.slots[variable] = -1;
    for (int slot = 0; slot < height_; ++slot) {
      state_.slots[state_.basis[slot] = basis[slot].first] = slot;
      state_.weights[slot] = basis[slot].second;
    }
    factorise();
  }

  std::int64_t counted_work = 0;  // The part of `work` that is on the work clock.

  // Stops early once the objective is above `limit`.
  Status solve(const std::vector<Whole>& low, const std::vector<Whole>& high, double limit, std::int64_t most_pivots,
               Budget& budget) {
    free_.clear();
    free_entries_ = 0;
    for (int variable = 0; variable < width_ + height_; ++variable) {
      if (variable < width_) {
        low_[variable] = double(low[variable]);
        high_[variable] = double(high[variable]);
      }
      if (low_[variable] == high_[variable]) continue;
      free_.push_back(variable);
      free_entries_ += columns_[variable].size();
    }
    recompute();
    return iterate(limit, most_pivots, budget, true);
  }

  // Before: `solve` has returned. The objective that a few pivots reach with a new lower or upper bound for a basic
  // column. Infinite if that seems infeasible. Nothing else changes.
  double probe(int column, bool upward, double end, double limit, std::int64_t most_pivots) {
    saved_ = state_;
    const int exchanges = factor_.exchanges();
    double& bound = upward ? low_[column] : high_[column];
    std::swap(bound, end);
    Budget unlimited;
    const std::int64_t counted_before = counted_work;
    const double reached = iterate(limit, most_pivots, unlimited, false) == kInfeasible ? kInfinity : objective();
    counted_work = counted_before;  // That budget has no meter.
    bound = end;
    factor_.forget_exchanges_after(exchanges);
    std::swap(state_, saved_);
    work += width_ / 2 + height_;
    return reached;
  }
  void prepare_probes() {
    if (2 * factor_.growth() < factor_.size() + kLeastGrowth) return;
    factorise();
    recompute();
  }

  // For the program's own rows and costs. A positive one belongs to a row's lower end.
  const Vector& duals() {
    compute_duals();
    return unscaled(duals_, cost_scale_);
  }
  // After kInfeasible: duals that refute the rows.
  const Vector& ray() { return unscaled(inverse_row_, ray_sign_); }
  // The multiples of the rows that add up to the tableau's row of a basic variable.
  const Vector& tableau_multiples(int variable) {
    compute_inverse_row(state_.slots[variable]);
    return unscaled(inverse_row_, 1);
  }

 private:
  static constexpr double kPrimalTolerance = 1e-7, kLeastTolerance = 1e-14, kMostTolerance = 1e-9, kLeastEntry = 1e-9;
  static constexpr double kMostNoise = 1e-6, kNoiseInAll = 0.1, kLeastWeight = 1e-4, kMostDrift = 1e-6;
  static constexpr int kMostExchanges = 80, kLeastGrowth = 200, kMostGrowth = 3, kNear = 3;

  // A variable that the dual step reaches at `ratio`.
  struct Breakpoint {
    double ratio, size;
    int variable;
  };

  void load_row(const Constraint& row) {
    double largest = 1, least = 0, most = 0;
    for (const auto [column, value] : row.entries) {
      largest = std::max(largest, std::abs(double(value)));
      least += double(value * (value > 0 ? program_.low : program_.high)[column]);
      most += double(value * (value > 0 ? program_.high : program_.low)[column]);
    }
    row_scales_.push_back(1 / largest);
    for (const auto [column, value] : row.entries) rows_.items.push_back({column, double(value) / largest});
    rows_.end_line();
    low_.push_back(row.lower == -kNoLimit ? std::min(least, double(row.upper)) / largest - 1
                                          : double(row.lower) / largest);
    high_.push_back(row.upper == kNoLimit ? std::max(most, double(row.lower)) / largest + 1
                                          : double(row.upper) / largest);
  }

  const Vector& unscaled(const Vector& by_row, double factor) {
    for (int row = 0; row < height_; ++row) scratch_[row] = by_row[row] * row_scales_[row] * factor;
    return scratch_;
  }

  // A singular basis gives way to that of the rows' activities.
  void factorise() {
    basis_columns_.keep(0);
    for (int variable : state_.basis) {
      basis_columns_.items.insert(basis_columns_.items.end(), columns_[variable].begin(), columns_[variable].end());
      basis_columns_.end_line();
    }
    if (const std::int64_t spent = factor_.factorise(basis_columns_); spent >= 0) {
      work += spent;
      return;
    }
    std::fill_n(state_.slots.begin(), width_, -1);
    for (int row = 0; row < height_; ++row) state_.slots[state_.basis[row] = width_ + row] = row;
    state_.weights.assign(height_, 1);
    factorise();
  }

  void compute_duals() {
    for (int slot = 0; slot < height_; ++slot) scratch_[slot] = costs_[state_.basis[slot]];
    factor_.solve_transposed(scratch_, duals_);
  }
  void compute_inverse_row(int slot) {
    std::ranges::fill(scratch_, 0);
    scratch_[slot] = 1;
    factor_.solve_transposed(scratch_, inverse_row_);
  }

  // After: the reduced costs and values are those of the basis, and each other variable is at the bound that suits it.
  void recompute() {
    auto& [basis, slots, values, reduced, weights, objective] = state_;
    compute_duals();
    std::ranges::fill(scratch_, 0);
    objective = 0;
    for (int variable = 0; variable < width_ + height_; ++variable) {
      if (slots[variable] >= 0) continue;
      bool is_high = false;
      if (low_[variable] < high_[variable]) {
        reduced[variable] = costs_[variable] - columns_.dot(variable, duals_);
        is_high = std::abs(reduced[variable]) > 10 * dual_tolerance_ ? reduced[variable] < 0
                                                                     : values[variable] >= high_[variable];
      }
      values[variable] = is_high ? high_[variable] : low_[variable];
      if (values[variable] == 0) continue;
      columns_.add_to(scratch_, variable, -values[variable]);
      objective += costs_[variable] * values[variable];
    }
    factor_.solve(scratch_, column_);
    for (int slot = 0; slot < height_; ++slot) objective += costs_[basis[slot]] * (values[basis[slot]] = column_[slot]);
    work += free_entries_ + 3 * width_ + 2 * (factor_.size() + factor_.growth());
  }

  Status iterate(double limit, std::int64_t most_pivots, Budget& budget, bool may_factorise) {
    for (std::int64_t counted = work;; --most_pivots) {
      if (objective() > limit) return kAboveLimit;
      const int slot = choose_leaving();
      if (slot < 0) return kOptimal;
      if (most_pivots <= 0) return kOutOfPivots;
      counted_work += work - counted;
      if (budget.spend(work - std::exchange(counted, work))) return kInterrupted;
      const int leaving = state_.basis[slot];
      const bool is_above = state_.values[leaving] > high_[leaving];
      const double bound = is_above ? high_[leaving] : low_[leaving];
      compute_pivot_row(slot);
      const int entering = choose_entering(ray_sign_ = is_above ? 1 : -1, std::abs(state_.values[leaving] - bound));
      if (entering < 0) return kInfeasible;
      std::ranges::fill(scratch_, 0);
      columns_.add_to(scratch_, entering, 1);
      factor_.solve(scratch_, column_);
      const bool drifted = !(std::abs(column_[slot] - pivot_row_[entering]) <= kMostDrift * std::abs(column_[slot]));
      if (!drifted || !(may_factorise && factor_.exchanges())) {
        if (drifted && !(column_[slot] / pivot_row_[entering] > 0.5)) return kOutOfPivots;
        pivot(slot, entering, bound);
      }
      const bool has_grown =
          factor_.exchanges() >= kMostExchanges || factor_.growth() > kMostGrowth * factor_.size() + kLeastGrowth;
      if (may_factorise && (drifted || has_grown)) {
        factorise();
        recompute();
      }
    }
  }

  int choose_leaving() const {
    int best = -1;
    double merit = 0;
    for (int slot = 0; slot < height_; ++slot) {
      const int variable = state_.basis[slot];
      const double excess =
          std::max(low_[variable] - state_.values[variable], state_.values[variable] - high_[variable]);
      if (excess > kPrimalTolerance && excess * excess > merit * state_.weights[slot]) {
        merit = excess * excess / state_.weights[slot];
        best = slot;
      }
    }
    return best;
  }

  // After: `touched_` has the variables outside the basis that can move and have an entry in `pivot_row_`.
  void compute_pivot_row(int slot) {
    compute_inverse_row(slot);
    std::int64_t entries = 0;
    for (int row = 0; row < height_; ++row)
      if (inverse_row_[row] != 0) entries += rows_[row].size();
    const bool by_rows = entries + width_ / 8 < free_entries_;
    if (by_rows) {
      std::fill_n(pivot_row_.begin(), width_, 0);
      for (int row = 0; row < height_; ++row) {
        pivot_row_[width_ + row] = -inverse_row_[row];
        if (inverse_row_[row] != 0) rows_.add_to(pivot_row_, row, inverse_row_[row]);
      }
    }
    touched_.resize(free_.size());
    std::size_t count = 0;
    for (int variable : free_) {
      const bool is_outside = state_.slots[variable] < 0;
      if (!by_rows && is_outside) pivot_row_[variable] = columns_.dot(variable, inverse_row_);
      touched_[count] = variable;
      count += is_outside & (std::abs(pivot_row_[variable]) > Factor::kTiny);
    }
    touched_.resize(count);
    work += std::min(entries, free_entries_) + 2 * std::ssize(free_) + 6 * height_ +
            2 * (factor_.size() + factor_.growth());
  }

  // The dual step passes variables, which then flip, for as long as the leaving one stays beyond its bound by `excess`.
  // Among those that it reaches at nearly the same point, the largest entry enters (Harris 1973). -1 if none does.
  int choose_entering(double sign, double excess) {
    breakpoints_.clear();
    flips_.clear();
    double farthest = kInfinity;
    for (int variable : touched_) {
      const double direction = state_.values[variable] == low_[variable] ? 1 : -1;
      const double size = direction * sign * pivot_row_[variable], distance = direction * state_.reduced[variable];
      if (size < kLeastEntry || distance > farthest * size) continue;
      breakpoints_.push_back({distance / size, size, variable});
      if (size * (high_[variable] - low_[variable]) >= excess)
        farthest = std::min(farthest, (std::max(distance, 0.0) + dual_tolerance_) / size);
    }
    std::erase_if(breakpoints_, [&](const Breakpoint& point) { return point.ratio > farthest; });
    const auto is_later = [](const Breakpoint& one, const Breakpoint& other) { return one.ratio > other.ratio; };
    std::make_heap(breakpoints_.begin(), breakpoints_.end(), is_later);
    while (!breakpoints_.empty()) {
      const std::size_t flipped = flips_.size();
      Breakpoint best = breakpoints_.front();
      for (double reach = kInfinity; !breakpoints_.empty() && breakpoints_.front().ratio <= reach;
           breakpoints_.pop_back()) {
        std::pop_heap(breakpoints_.begin(), breakpoints_.end(), is_later);
        const Breakpoint& point = breakpoints_.back();
        reach = std::min(reach, std::max(point.ratio, 0.0) + dual_tolerance_ / point.size);
        excess -= point.size * (high_[point.variable] - low_[point.variable]);
        flips_.push_back(point.variable);
        if (point.size > best.size) best = point;
      }
      if (excess > kPrimalTolerance) continue;
      flips_.resize(flipped);
      return best.variable;
    }
    return -1;
  }

  // Before: `column_` is the entering variable's. After: the leaving one is at `bound`.
  void pivot(int slot, int entering, double bound) {
    auto& [basis, slots, values, reduced, weights, objective] = state_;
    const int leaving = basis[slot];
    if (!flips_.empty()) flip();
    const double primal_step = (values[leaving] - bound) / column_[slot];
    double dual_step = reduced[entering] / pivot_row_[entering];
    if (dual_step * ray_sign_ < 0) dual_step = 0;
    objective += reduced[entering] * primal_step;
    for (int variable : touched_) reduced[variable] -= dual_step * pivot_row_[variable];
    reduced[leaving] = -dual_step;

    double weight = 0;
    for (int row = 0; row < height_; ++row) weight += inverse_row_[row] * inverse_row_[row];
    factor_.solve(inverse_row_, other_column_);
    const double inverse = 1 / column_[slot];
    for (int other = 0; other < height_; ++other) {
      if (column_[other] == 0) continue;
      const double ratio = column_[other] * inverse;
      values[basis[other]] -= primal_step * column_[other];
      weights[other] = std::max(kLeastWeight, weights[other] + ratio * (ratio * weight - 2 * other_column_[other]));
    }
    weights[slot] = std::max(kLeastWeight, weight * inverse * inverse);
    values[leaving] = bound;
    values[entering] += primal_step;
    slots[leaving] = -1;
    slots[entering] = slot;
    basis[slot] = entering;
    factor_.exchange(slot, column_);
    ++pivots;
  }

  void flip() {
    std::ranges::fill(scratch_, 0);
    for (int variable : flips_) {
      double& value = state_.values[variable];
      const double before = std::exchange(value, value == low_[variable] ? high_[variable] : low_[variable]);
      columns_.add_to(scratch_, variable, value - before);
      state_.objective += state_.reduced[variable] * (value - before);
    }
    factor_.solve(scratch_, other_column_);
    for (int slot = 0; slot < height_; ++slot) state_.values[state_.basis[slot]] -= other_column_[slot];
  }

  const IntegerProgram& program_;
  int width_, height_ = 0;
  double cost_scale_ = 1, dual_tolerance_, ray_sign_ = 1;
  SparseLines rows_, columns_, basis_columns_;
  Vector row_scales_, costs_, low_, high_;
  State state_, saved_;
  Factor factor_;
  std::vector<int> free_, touched_, flips_;  // `free_` has the variables whose bounds differ.
  std::int64_t free_entries_ = 0;
  std::vector<Breakpoint> breakpoints_;
  Vector scratch_, duals_, inverse_row_, pivot_row_, column_, other_column_;
};

}  // namespace satmax
