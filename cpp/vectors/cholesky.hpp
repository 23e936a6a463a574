// Decides whether a Cholesky factorisation in doubles runs to its end, in steps that can be paused.
// Sparse columns come first, by approximate minimum degree (Amestoy, Davis and Duff 1996). The rest is a dense block.
#pragma once

#include "base/budget.hpp"
#include "vectors/simd.hpp"

namespace satmax {

class Cholesky : Pinned {
 public:
  // The entries off the diagonal, each in either triangle. Repeats add up.
  Cholesky(int size, Span<int> rows, Span<int> columns, Span<double> values)
      : size_(size),
        rows_(rows.begin(), rows.end()),
        columns_(columns.begin(), columns.end()),
        values_(values.begin(), values.end()),
        place_(size, -1) {}

  // True once the order is known, and with it dense_rows() and work(). Gives up on sparse columns at `most_entries`.
  bool order(std::size_t most_entries, Budget budget) {
    if (size_ > kAlwaysDense && vertices_.empty()) load_graph();
    while (!queue_.empty()) {
      const auto [degree, pivot] = queue_.top();
      if (place_[pivot] < 0 && degree == vertices_[pivot].degree) {
        if (degree * kDenseAdvantage > dense_rows() || entries_ > most_entries) break;
        queue_.pop();
        eliminate(pivot);
        if (budget.spend(50 * degree + 50)) return false;
      } else {
        queue_.pop();
      }
    }
    queue_ = {};
    for (int next = sparse(); int& place : place_) place = place < 0 ? next++ : place;
    return true;
  }
  int dense_rows() const { return size_ - sparse(); }
  // The time of one factorisation, counted in multiplications within the dense block.
  double work() const { return kDenseAdvantage * kDenseAdvantage * sparse_work_ + std::pow(dense_rows(), 3) / 6; }

  void start(Span<double> diagonal) {
    if (users_.empty()) link_columns();
    panels_ = (dense_rows() + 7) / 8;
    dense_.assign(std::size_t(4) * panels_ * (panels_ + 1), {});
    for (int padding = dense_rows(); padding < 8 * panels_; ++padding) dense(padding, padding) = 1;
    for (Column& column : factor_) column.values.assign(column.rows.size(), 0);
    for (int vertex = 0; vertex < size_; ++vertex) entry(place_[vertex], place_[vertex]) = diagonal[vertex];
    for (std::size_t at = 0; at < values_.size(); ++at) {
      const int one = place_[rows_[at]], other = place_[columns_[at]];
      entry(std::max(one, other), std::min(one, other)) += values_[at];
    }
    next_column_ = sparse() ? 0 : size_;
    group_ = tile_ = 0;
  }

  // Whether every pivot was positive, or nothing if the budget ended first.
  std::optional<bool> advance(Budget budget);

 private:
  static constexpr int kAlwaysDense = 400;
  static constexpr int kDenseAdvantage = 4;  // A dense column may be this many times longer for the same time.
  static constexpr int kGroup = 4;           // Panels that share one pass over the finished ones.

  struct Vertex {
    std::vector<int> neighbours, cliques;  // A clique is what an eliminated column left behind.
    int degree = 0, seen = -1;
  };
  struct Column {
    std::vector<int> rows;  // Vertices while ordering; then places, rising from the diagonal.
    std::vector<double> values;
    int outside = 0, seen = -1;  // How many of its rows the column `seen` lacks.
    bool absorbed = false;
  };

  int sparse() const { return static_cast<int>(factor_.size()); }

  void load_graph() {
    vertices_.resize(size_);
    for (std::size_t at = 0; at < values_.size(); ++at) {
      vertices_[rows_[at]].neighbours.push_back(columns_[at]);
      vertices_[columns_[at]].neighbours.push_back(rows_[at]);
    }
    for (int index = 0; Vertex& vertex : vertices_) {
      std::erase_if(vertex.neighbours,
                    [&](int other) { return std::exchange(vertices_[other].seen, ~index - 1) == ~index - 1; });
      queue_.emplace(vertex.degree = int(vertex.neighbours.size()), index++);
    }
  }

  void eliminate(int pivot) {
    const int now = place_[pivot] = vertices_[pivot].seen = sparse();
    std::vector<int> rows;
    auto include = [&](const std::vector<int>& others) {
      for (int other : others)
        if (place_[other] < 0 && std::exchange(vertices_[other].seen, now) != now) rows.push_back(other);
    };
    include(vertices_[pivot].neighbours);
    for (int clique : vertices_[pivot].cliques)
      if (!std::exchange(factor_[clique].absorbed, true)) include(factor_[clique].rows);
    // A hub's lists would be scanned at nearly every step, so it keeps its degree and is left for the dense block.
    auto is_hub = [&](int row) { return vertices_[row].neighbours.size() > 10 * std::sqrt(size_); };
    for (int row : rows) {
      if (is_hub(row)) continue;
      for (int clique : vertices_[row].cliques) {
        Column& column = factor_[clique];
        column.outside = (std::exchange(column.seen, now) == now ? column.outside : int(column.rows.size())) - 1;
      }
    }
    for (int row : rows) {
      Vertex& vertex = vertices_[row];
      if (!is_hub(row)) {
        std::erase_if(vertex.neighbours, [&](int other) { return vertices_[other].seen == now; });
        std::erase_if(vertex.cliques, [&](int clique) { return factor_[clique].absorbed; });
        std::int64_t degree = vertex.neighbours.size() + rows.size() - 1;
        for (int clique : vertex.cliques) degree += factor_[clique].outside;
        queue_.emplace(vertex.degree = int(std::min<std::int64_t>(degree, dense_rows())), row);
      }
      vertex.cliques.push_back(now);
    }
    entries_ += rows.size();
    sparse_work_ += 0.5 * double(rows.size()) * double(rows.size());
    factor_.emplace_back().rows = std::move(rows);
  }

  void link_columns() {
    users_.resize(size_);
    scratch_.resize(size_);
    for (int index = 0; index < sparse(); ++index) {
      auto& rows = factor_[index].rows;
      for (int& row : rows) row = place_[row];
      rows.push_back(index);
      std::ranges::sort(rows);
      for (int at = 1; at < std::ssize(rows); ++at) users_[rows[at]].emplace_back(index, at);
    }
  }

  // The dense block's lower triangle lies in panels of 8 rows, each stored column by column.
  CacheLine<double>* panel(int index) { return &dense_[std::size_t(4) * index * (index + 1)]; }
  double& dense(int row, int column) { return panel(row / 8)[column].items[row % 8]; }
  double& entry(int row, int column) {
    if (column >= sparse()) return dense(row - sparse(), column - sparse());
    Column& found = factor_[column];
    return found.values[std::ranges::lower_bound(found.rows, row) - found.rows.begin()];
  }

  // Subtracts what the sparse columns before it contribute. A sparse column is then divided by its pivot's root.
  bool finish_column(int index, std::int64_t& work) {
    for (auto [user, first] : users_[index]) {
      const Column& column = factor_[user];
      const double factor = column.values[first];
      for (std::size_t at = first; at < column.rows.size(); ++at)
        scratch_[column.rows[at]] += factor * column.values[at];
      work += std::ssize(column.rows) - first;
    }
    if (index >= sparse()) {
      for (int row = index; row < size_; ++row) entry(row, index) -= std::exchange(scratch_[row], 0);
      work += size_ - index;
      return true;
    }
    Column& column = factor_[index];
    const double pivot = column.values[0] - scratch_[index], root = std::sqrt(pivot);
    for (std::size_t at = 0; at < column.rows.size(); ++at)
      column.values[at] = (column.values[at] - std::exchange(scratch_[column.rows[at]], 0)) / root;
    return pivot > 0;
  }

  // Finishes the 8-by-8 tile of the dense block in these two panels' rows and columns.
  template <int Bytes>
  SATMAX_INLINE bool finish_tile(int row_panel, int column_panel) {
    using Lanes = typename Register<double, Bytes>::Type;
    CacheLine<double>*rows = panel(row_panel), *columns = panel(column_panel);
    const int depth = 8 * column_panel;
    for (int lane = 0; lane < 8; lane += Bytes / 8) {
      Lanes sums[8] = {};
      for (int at = 0; at < depth; ++at) {
        const Lanes factors = *reinterpret_cast<const Lanes*>(rows[at].items + lane);
#pragma GCC unroll 8
        for (int column = 0; column < 8; ++column) sums[column] += factors * columns[at].items[column];
      }
#pragma GCC unroll 8
      for (int column = 0; column < 8; ++column)
        *reinterpret_cast<Lanes*>(rows[depth + column].items + lane) -= sums[column];
    }
    for (int column = 0; column < 8; ++column) {
      auto* target = reinterpret_cast<Lanes*>(rows[depth + column].items);
      for (int at = depth; at < depth + column; ++at)
        for (int part = 0; part < 64 / Bytes; ++part)
          target[part] -= reinterpret_cast<const Lanes*>(rows[at].items)[part] * columns[at].items[column];
      double& diagonal = columns[depth + column].items[column];
      if (!(diagonal > 0)) return false;
      const double root = rows == columns ? std::sqrt(diagonal) : diagonal;
      for (int part = 0; part < 64 / Bytes; ++part) target[part] /= root;
      diagonal = root;
    }
    return true;
  }

  int size_;
  std::vector<int> rows_, columns_;
  std::vector<double> values_;
  std::vector<int> place_;
  std::vector<Vertex> vertices_;
  std::priority_queue<std::pair<int, int>, std::vector<std::pair<int, int>>, std::greater<>> queue_;
  std::vector<Column> factor_;
  std::vector<std::vector<std::pair<int, int>>> users_;  // For each row, the sparse columns that hold it, and where.
  std::vector<double> scratch_;
  std::vector<CacheLine<double>> dense_;
  std::size_t entries_ = 0;
  double sparse_work_ = 0;
  int panels_ = 0, next_column_ = 0, group_ = 0, tile_ = 0;
};

inline std::optional<bool> Cholesky::advance(Budget budget) {
  while (next_column_ < size_) {
    std::int64_t work = 1;
    if (!finish_column(next_column_++, work)) return false;
    if (budget.spend(work)) return {};
  }
  return with_widest_registers([&]<int Bytes>() SATMAX_INLINE -> std::optional<bool> {
    for (; group_ < panels_; group_ += kGroup, tile_ = 0) {
      for (const int end = std::min(group_ + kGroup, panels_); tile_ < end;) {
        for (int panel = std::max(group_, tile_); panel < end; ++panel)
          if (!finish_tile<Bytes>(panel, tile_)) return false;
        if (budget.spend(100 * ++tile_)) return {};
      }
    }
    return true;
  });
}

}  // namespace satmax
