// Solves with a basis: sparse LU factors by Markowitz's rule, and one more factor for each column that was exchanged.
#pragma once

#include "base/lists.hpp"

namespace satmax {

using Vector = std::vector<double>;

struct SparseItem {
  int index;
  double value;
};

// Sparse vectors, back to back.
struct SparseLines : Lists<SparseItem, int> {
  void end_line() { starts.push_back(int(items.size())); }
  void keep(int lines) {
    starts.resize(lines + 1);
    items.resize(starts.back());
  }
  double dot(int line, const Vector& dense) const {
    double sum = 0;
    for (const auto [index, value] : (*this)[line]) sum += value * dense[index];
    return sum;
  }
  void add_to(Vector& dense, int line, double factor) const {
    for (const auto [index, value] : (*this)[line]) dense[index] += value * factor;
  }
  // After: line i has an item j for each item i in line j of `other`.
  void transpose(const SparseLines& other, int lines) {
    fill(lines, [&](auto add) {
      for (int line = 0; line < other.size(); ++line)
        for (const auto [index, value] : other[line]) add(index, {line, value});
    });
  }
};

// The columns of the basis are numbered by their slots.
class Factor {
 public:
  static constexpr double kTiny = 1e-13;

  // Returns the work, or -1 if the basis is singular.
  std::int64_t factorise(const SparseLines& basis) {
    load(basis);
    for (SparseLines* lines : {&lower_, &upper_rows_, &exchanges_}) lines->keep(0);
    pivots_.clear();
    lower_rows_.clear();
    exchanged_.clear();
    dense_.clear();
    work_ = 4 * std::ssize(basis.items);
    while (std::ssize(pivots_) < basis.size()) {
      const Pivot pivot = choose();
      if (std::abs(pivot.value) < kLeastPivot) return -1;
      eliminate(pivot);
    }
    upper_columns_.transpose(upper_rows_, basis.size());
    for (auto& item : upper_columns_.items) item.index = pivots_[item.index].row;
    return work_;
  }

  int exchanges() const { return exchanges_.size(); }
  std::int64_t size() const { return std::ssize(pivots_) + std::ssize(lower_.items) + std::ssize(upper_rows_.items); }
  std::int64_t growth() const { return std::ssize(exchanges_.items) + std::ssize(dense_) / kDenseAdvantage; }

  // `column` is the solution for the column that enters.
  void exchange(int slot, const Vector& column) {
    const auto counts = [](double value) { return std::abs(value) > kTiny; };
    const bool is_dense = kDenseAdvantage * std::count_if(column.begin(), column.end(), counts) > std::ssize(column);
    exchanged_.push_back({slot, 1 / column[slot], dense_.size(), is_dense});
    if (is_dense) {
      dense_.insert(dense_.end(), column.begin(), column.end());
      dense_[exchanged_.back().first + slot] = 0;
    } else {
      for (int other = 0; other < std::ssize(column); ++other)
        if (other != slot && counts(column[other])) exchanges_.items.push_back({other, column[other]});
    }
    exchanges_.end_line();
  }
  void forget_exchanges_after(int count) {
    if (count < exchanges()) dense_.resize(exchanged_[count].first);
    exchanges_.keep(count);
    exchanged_.resize(count);
  }

  // The combination of the basis's columns that gives `by_row`, which is spoilt.
  void solve(Vector& by_row, Vector& by_slot) const {
    for (int step = 0; step < lower_.size(); ++step)
      if (const double value = by_row[lower_rows_[step]]; value != 0) lower_.add_to(by_row, step, -value);
    for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
      const double value = by_row[pivot->row];
      by_slot[pivot->slot] = 0;
      if (std::abs(value) > kTiny)
        upper_columns_.add_to(by_row, pivot->slot, -(by_slot[pivot->slot] = value * pivot->value));
    }
    for (int step = 0; step < exchanges(); ++step) {
      const auto [slot, inverse, first, is_dense] = exchanged_[step];
      if (std::abs(by_slot[slot]) <= kTiny) continue;
      const double value = by_slot[slot] *= inverse;
      if (!is_dense) exchanges_.add_to(by_slot, step, -value);
      for (std::size_t at = 0, end = is_dense ? by_slot.size() : 0; at < end; ++at)
        by_slot[at] -= value * dense_[first + at];
    }
  }

  // The combination of the basis's rows that gives `by_slot`, which is spoilt.
  void solve_transposed(Vector& by_slot, Vector& by_row) const {
    for (int step = exchanges() - 1; step >= 0; --step) {
      const auto [slot, inverse, first, is_dense] = exchanged_[step];
      by_slot[slot] =
          (by_slot[slot] - (is_dense ? dense_dot(&dense_[first], by_slot) : exchanges_.dot(step, by_slot))) * inverse;
    }
    for (int step = 0; step < std::ssize(pivots_); ++step) {
      const auto [row, slot, inverse] = pivots_[step];
      by_row[row] = 0;
      if (std::abs(by_slot[slot]) > kTiny) upper_rows_.add_to(by_slot, step, -(by_row[row] = by_slot[slot] * inverse));
    }
    for (int step = lower_.size() - 1; step >= 0; --step) by_row[lower_rows_[step]] -= lower_.dot(step, by_row);
  }

 private:
  using Item = SparseItem;
  static constexpr double kLeastPivot = 1e-11, kPivotShare = 0.1;
  static constexpr int kDone = -1, kLanes = 4;
  static constexpr int kDenseAdvantage = 4;  // An entry of a sparse line takes this many times as long.
  static constexpr std::size_t kMostColumnsCompared = 1000;
  struct Pivot {
    int row, slot;
    double value;  // In `pivots_`, its inverse.
  };

  // Its column is a line of `exchanges_`, or else the part of `dense_` that starts at `first`.
  struct Exchange {
    int slot;
    double inverse;
    std::size_t first;
    bool is_dense;
  };

  // Separate sums let the compiler use vector instructions.
  static double dense_dot(const double* one, const Vector& other) {
    double sums[kLanes] = {};
    std::size_t at = 0;
    for (; at + kLanes <= other.size(); at += kLanes)
      for (int lane = 0; lane < kLanes; ++lane) sums[lane] += one[at + lane] * other[at + lane];
    for (; at < other.size(); ++at) sums[0] += one[at] * other[at];
    return std::accumulate(sums, sums + kLanes, 0.0);
  }

  void load(const SparseLines& basis) {
    const int size = basis.size();
    rows_.resize(size);
    holders_.resize(size);
    counts_.resize(size);
    open_slots_.resize(size);
    std::iota(open_slots_.begin(), open_slots_.end(), 0);
    is_row_done_.assign(size, false);
    places_.assign(size, -1);
    single_slots_.clear();
    single_rows_.clear();
    for (auto& row : rows_) row.clear();
    for (int slot = 0; slot < size; ++slot) {
      holders_[slot].clear();
      for (const auto [row, value] : basis[slot]) {
        rows_[row].push_back({slot, value});
        holders_[slot].push_back(row);
      }
      counts_[slot] = int(basis[slot].size());
      if (counts_[slot] == 1) single_slots_.push_back(slot);
    }
    for (int row = 0; row < size; ++row)
      if (rows_[row].size() == 1) single_rows_.push_back(row);
  }

  // A column or a row of one entry, or else the shortest row with a large entry in the shortest column.
  Pivot choose() {
    int slot = kDone;
    for (; slot == kDone && !single_slots_.empty(); single_slots_.pop_back())
      if (counts_[single_slots_.back()] == 1) slot = single_slots_.back();
    for (; slot == kDone && !single_rows_.empty(); single_rows_.pop_back())
      if (const int row = single_rows_.back(); !is_row_done_[row] && rows_[row].size() == 1)
        return {row, rows_[row][0].index, rows_[row][0].value};
    if (slot == kDone) slot = short_column();
    candidates_.clear();
    double largest = 0;
    for (int row : holders_[slot]) {
      if (is_row_done_[row]) continue;
      candidates_.push_back({row, find(row, slot)->value});
      largest = std::max(largest, std::abs(candidates_.back().value));
    }
    Pivot best{kDone, slot, 0};
    for (const auto [row, value] : candidates_)
      if (std::abs(value) >= kPivotShare * largest && (best.row == kDone || rows_[row].size() < rows_[best.row].size()))
        best = {row, slot, value};
    return best;
  }

  // The shortest of a bounded number, so that a large basis does not take quadratic time.
  int short_column() {
    const std::size_t count = std::min(open_slots_.size(), kMostColumnsCompared);
    const auto end =
        std::remove_if(open_slots_.end() - count, open_slots_.end(), [&](int slot) { return counts_[slot] == kDone; });
    const std::size_t left = count - (open_slots_.end() - end);
    open_slots_.erase(end, open_slots_.end());
    work_ += count / 2;
    if (2 * left < count) return short_column();
    return *std::min_element(open_slots_.end() - left, open_slots_.end(),
                             [&](int one, int other) { return counts_[one] < counts_[other]; });
  }

  Item* find(int row, int slot) {
    Item* item = rows_[row].data();
    while (item->index != slot) ++item;
    return item;
  }
  double take(int row, int slot) {
    const Item taken = std::exchange(*find(row, slot), rows_[row].back());
    rows_[row].pop_back();
    return taken.value;
  }

  void eliminate(const Pivot& pivot) {
    take(pivot.row, pivot.slot);
    is_row_done_[pivot.row] = true;
    counts_[pivot.slot] = kDone;
    pivots_.push_back({pivot.row, pivot.slot, 1 / pivot.value});
    const std::size_t first = upper_rows_.items.size(), eliminated = lower_.items.size();
    for (const Item& item : rows_[pivot.row]) {
      if (--counts_[item.index] == 1) single_slots_.push_back(item.index);
      if (std::abs(item.value) > kTiny) upper_rows_.items.push_back(item);
    }
    upper_rows_.end_line();
    for (int row : holders_[pivot.slot]) {
      if (is_row_done_[row]) continue;
      const double multiple = take(row, pivot.slot) / pivot.value;
      if (std::abs(multiple) > kTiny) {
        lower_.items.push_back({row, multiple});
        if (upper_rows_.items.size() > first) subtract(row, multiple, upper_rows_[upper_rows_.size() - 1]);
      }
      if (rows_[row].size() == 1) single_rows_.push_back(row);
    }
    if (lower_.items.size() == eliminated) return;
    lower_.end_line();
    lower_rows_.push_back(pivot.row);
  }

  void subtract(int row, double multiple, Span<Item> other) {
    auto& items = rows_[row];
    for (int place = 0; place < std::ssize(items); ++place) places_[items[place].index] = place;
    for (const auto [slot, value] : other) {
      if (places_[slot] >= 0) {
        items[places_[slot]].value -= multiple * value;
      } else {
        items.push_back({slot, -multiple * value});
        holders_[slot].push_back(row);
        ++counts_[slot];
      }
    }
    for (const Item& item : items) places_[item.index] = -1;
    work_ += 3 * items.size();
  }

  std::vector<Pivot> pivots_;
  SparseLines lower_, upper_rows_, upper_columns_, exchanges_;
  std::vector<int> lower_rows_;  // The pivot row of each line of `lower_`.
  std::vector<Exchange> exchanged_;
  Vector dense_;

  // What is left to eliminate.
  std::vector<std::vector<Item>> rows_;
  std::vector<std::vector<int>> holders_;  // By slot: the rows with an entry there.
  std::vector<int> counts_, open_slots_, single_slots_, single_rows_, places_;
  std::vector<std::uint8_t> is_row_done_;
  std::vector<Item> candidates_;
  std::int64_t work_ = 0;
};

}  // namespace satmax
