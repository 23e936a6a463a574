// Minimises the sum of weight * (v[tail] . v[head]) over edges, plus the terms of terms.hpp, over unit vectors of
// low rank (Burer and Monteiro 2003). It works in single precision and proves nothing: see
// relax/vectors/certificate.py.
#pragma once

#include "base/budget.hpp"
#include "vectors/separation.hpp"

namespace satmax {

class Vectors : Pinned {
 public:
  // `start` holds a row of 32 or 64 numbers for each vertex.
  Vectors(int vertices, Span<float> start, Span<int> tails, Span<int> heads, Span<double> weights, std::uint64_t seed)
      : vertices_(vertices),
        rank_(int(start.size() / vertices)),
        tails_(tails.begin(), tails.end()),
        heads_(heads.begin(), heads.end()),
        weights_(weights.begin(), weights.end()),
        point_(start.size() / 16),
        radial_(vertices),
        random_(seed) {
    std::memcpy(point_.data(), start.data(), start.size_bytes());
    arcs_.fill(vertices, [&](auto add) {
      for (std::size_t edge = 0; edge < weights.size(); ++edge) {
        add(tails[edge], {heads[edge], float(weights[edge])});
        add(heads[edge], {tails[edge], float(weights[edge])});
      }
    });
  }

  // Rows of five signed vertices, padded with -1.
  void add_inequalities(Span<int> members, Span<float> multipliers, bool tight) {
    for (std::size_t index = 0; index < multipliers.size(); ++index) {
      Inequality made{
          {}, 0, multipliers[index], multipliers[index], tight ? -std::numeric_limits<float>::infinity() : 0};
      for (int member : members.subspan(Inequality::kLargest * index, Inequality::kLargest))
        if (member >= 0) made.members[made.size++] = member;
      made.tidy();
      if (made.size > 1) inequalities_[made.size / 2 - 1].push_back(made);
    }
    stale_ = true;
  }

  // Rows of four signed vertices.
  void add_clauses(Span<int> members, Span<double> weights, bool squared) {
    for (std::size_t index = 0, at = 0; index < weights.size(); ++index, at += 4)
      clauses_.push_back({{members[at], members[at + 1], members[at + 2], members[at + 3]}, weights[index], squared});
    stale_ = true;
  }

  void add_losses(Span<int> members, Span<double> weights, Span<double> constants, Span<double> left,
                  Span<double> right) {
    if (constants.size() > Losses::kMostPieces) throw std::invalid_argument("too many pieces");
    auto copy = [](const auto& array) { return std::vector(array.begin(), array.end()); };
    const std::vector<Losses::Shares> none(weights.size());
    losses_.push_back({int(left.size() / constants.size()), int(constants.size()), copy(members), copy(weights),
                       copy(constants), copy(left), copy(right), none, none});
    stale_ = true;
  }

  // The mixing method (Wang, Chang and Kolter 2017), for edges alone: each vector in turn moves against the weighted
  // sum of its neighbours, and `overshoot` of the way further. Returns how many sweeps it finished.
  int mix(int sweeps, float overshoot, Budget budget) {
    stale_ = true;
    return with_vectors([&]<class V, int>(V* point) SATMAX_INLINE {
      for (int done = 0; done < sweeps; ++done, cursor_ = 0) {
        while (cursor_ < vertices_) {
          const int vertex = cursor_++;
          V pull, moved;
          sum_neighbours(vertex, point, pull);
          if (const float length = std::sqrt(pull.dot(pull)); length > kTiny) {
            moved.set(-overshoot, point[vertex]);
            moved.add(-(1 + overshoot) / length, pull);
            point[vertex].set(1 / std::sqrt(moved.dot(moved)), moved);
          }
          if (budget.spend((10 + std::ssize(arcs_[vertex])) * std::int64_t(sizeof(V)) / 128)) return done;
        }
      }
      return sweeps;
    });
  }

  // Quasi-Newton steps on the augmented Lagrangian. Returns how many it took: at least one, if any are asked for.
  int descend(int steps, float penalty, Budget budget) {
    stale_ |= std::exchange(penalty_, penalty) != penalty;
    gradient_.resize(point_.size());
    if (steps > 0)
      for (Matrix* matrix : {&move_, &change_, &trial_}) matrix->resize(point_.size());
    return with_vectors([&]<class V, int>(V*) SATMAX_INLINE {
      for (int done = 0;; ++done) {
        if (std::exchange(stale_, false)) value_ = evaluate(rows<V>(point_), rows<V>(gradient_)), precondition();
        if (done == steps || (done > 0 && budget.expired())) return done;
        step<V>();
        budget.spend(work_of_step() * std::int64_t(sizeof(V)) / 128);
      }
    });
  }

  // The outer step of the method of multipliers. With `purge`, inequalities without a multiplier are dropped.
  void update_multipliers(bool purge) {
    for (auto& group : inequalities_) {
      if (purge) std::erase_if(group, [](const Inequality& one) { return one.multiplier == 0 && one.least == 0; });
      for (Inequality& inequality : group) inequality.centre = inequality.multiplier;
    }
    for (ClauseTerm& clause : clauses_) clause.centres = clause.multipliers;
    for (Losses& group : losses_) group.centres = group.multipliers;
    stale_ = true;
  }

  // For triangles and pentagons, makes so many tries and adds up to so many inequalities. With `nearby`, it looks
  // only at triangles on two pairs that an edge or a triangle already joins, which keeps a sparse problem sparse.
  void separate(Span<int> tries, Span<int> counts, bool nearby) {
    stale_ = true;
    with_vectors([&]<class V, int Bytes>(V* point) SATMAX_INLINE {
      Separator separator(vertices_, random_);
      if (nearby) {
        separator.find_nearby_triangles(point, tries[0], tails_, heads_, inequalities_[0]);
      } else {
        separator.tabulate(point);
        separator.find_triangles<Bytes>(tries[0]);
      }
      separator.take(counts[0], 3, inequalities_[0]);
      if (nearby) return 0;
      for (const auto& seeds : inequalities_) separator.find_pentagons<Bytes>(tries[1] / 2, seeds);
      separator.take(counts[1], 5, inequalities_[1]);
      return 0;
    });
  }

  // The Lagrangian at the current multipliers: tails, heads, values, diagonal, constant and magnitude.
  auto lagrangian() {
    Form form;
    descend(0, penalty_, {});
    for (float radial : radial_) form.diagonal.push_back(-radial);
    for (std::size_t edge = 0; edge < weights_.size(); ++edge)
      form.add(2 * tails_[edge], 2 * heads_[edge], weights_[edge]);
    for (const auto& group : inequalities_)
      for (const Inequality& inequality : group) inequality.write(form);
    for (const ClauseTerm& clause : clauses_) clause.write(form);
    for (const Losses& group : losses_) group.write(form);
    return std::tuple(std::move(form.tails), std::move(form.heads), std::move(form.values), std::move(form.diagonal),
                      form.constant, form.magnitude);
  }

  // The members and multipliers of the inequalities that have one, or of those that must be tight.
  auto inequalities(bool tight) const {
    std::vector<int> members;
    std::vector<float> multipliers;
    for (const auto& group : inequalities_)
      for (const Inequality& one : group) {
        if (tight ? one.least == 0 : one.least < 0 || one.multiplier == 0) continue;
        members.insert(members.end(), one.members.begin(), one.members.end());
        multipliers.push_back(one.multiplier);
      }
    return std::tuple(std::move(members), std::move(multipliers));
  }

  std::vector<float> point() const {
    auto* first = reinterpret_cast<const float*>(point_.data());
    return {first, first + 16 * point_.size()};
  }
  double value() const { return value_; }

 private:
  using Matrix = std::vector<CacheLine<float>>;
  struct Arc {
    int head;
    float weight;
  };
  static constexpr float kPentagonPenalty = 0.6f;  // Against a triangle's.
  // The curvature that an inequality adds at a member, for each unit of penalty.
  static constexpr float kInequalityCurvature = 0.15f;
  static constexpr float kShortestStep = 1e-4f;
  static constexpr float kTiny = 1e-15f;
  static constexpr double kNoise = 1e-7;  // The relative error of a value.

  // In units of an arc, at the usual rank.
  std::int64_t work_of_step() const {
    std::int64_t in_losses = 0;
    for (const Losses& group : losses_) in_losses += 8 * group.pieces * std::ssize(group.members);
    return in_losses + std::ssize(arcs_.items) + 20 * vertices_ + 8 * std::ssize(inequalities_[0]) +
           14 * std::ssize(inequalities_[1]) + 100 * std::ssize(clauses_);
  }

  template <class V>
  static V* rows(Matrix& matrix) {
    return reinterpret_cast<V*>(matrix.data());
  }

  template <class Work>
  int with_vectors(Work work) {
    auto at_rank = [&]<int Rank>() {
      return with_widest_registers([&]<int Bytes>() SATMAX_INLINE {
        return work.template operator()<Vector<Rank, Bytes>, Bytes>(rows<Vector<Rank, Bytes>>(point_));
      });
    };
    return rank_ == 32 ? at_rank.template operator()<32>() : at_rank.template operator()<64>();
  }

  template <class V>
  SATMAX_INLINE void sum_neighbours(int vertex, const V* point, V& total) const {
    V sums[4] = {};  // Apart, so that no addition waits for the one before.
    const Arc *arc = arcs_[vertex].data(), *end = arc + arcs_[vertex].size();
    constexpr int kChains = V::kParts > 2 ? 1 : 4;
    for (; end - arc >= kChains; arc += kChains)
#pragma GCC unroll 4
      for (int chain = 0; chain < kChains; ++chain) sums[chain].add(arc[chain].weight, point[arc[chain].head]);
    for (; arc < end; ++arc) sums[0].add(arc->weight, point[arc->head]);
#pragma GCC unroll 4
    for (int chain = 1; chain < kChains; ++chain) sums[0].add(1, sums[chain]);
    total.set(1, sums[0]);
  }

  // The value, and the gradient along the spheres. What is taken off across them is left in radial_.
  template <class V>
  SATMAX_INLINE double evaluate(const V* point, V* gradient) {
    double value = 0;
    const float penalty = penalty_;
    for (int vertex = 0; vertex < vertices_; ++vertex) {
      sum_neighbours(vertex, point, gradient[vertex]);
      value += 0.5f * gradient[vertex].dot(point[vertex]);
    }
    for (Inequality& one : inequalities_[0]) value += one.evaluate<3>(point, gradient, penalty);
    for (Inequality& one : inequalities_[1]) value += one.evaluate<5>(point, gradient, penalty * kPentagonPenalty);
    for (ClauseTerm& clause : clauses_) value += clause.evaluate(point, gradient, penalty);
    for (Losses& group : losses_) value += group.evaluate(point, gradient, penalty);
    for (int vertex = 0; vertex < vertices_; ++vertex)
      gradient[vertex].add(-(radial_[vertex] = gradient[vertex].dot(point[vertex])), point[vertex]);
    return value;
  }

  // Estimates the inverse of the curvature at each vertex.
  void precondition() {
    preconditioner_.assign(vertices_, 1e-6f);
    for (int vertex = 0; vertex < vertices_; ++vertex) {
      float squares = 0;
      for (const Arc& arc : arcs_[vertex]) squares += arc.weight * arc.weight;
      preconditioner_[vertex] += std::sqrt(squares);
    }
    for (const auto& group : inequalities_)
      for (const Inequality& one : group)
        for (int at = 0; at < one.size; ++at) preconditioner_[one.members[at] / 2] += kInequalityCurvature * penalty_;
    for (const ClauseTerm& clause : clauses_)
      for (int member : clause.members)
        preconditioner_[member / 2] += float(clause.weight) * (clause.squared ? 1 : 0.1f);
    for (const Losses& group : losses_)
      for (std::size_t at = 0; at < group.members.size(); ++at)
        preconditioner_[group.members[at] / 2] += 0.1f * float(group.weights[at / group.width]);
    for (float& scale : preconditioner_) scale = 1 / scale;
  }

  // BFGS that remembers only the last move and the change of the gradient along it (Shanno 1978). Longer memories
  // save no time here, because the multipliers soon change.
  template <class V>
  SATMAX_INLINE void step() {
    V *point = rows<V>(point_), *gradient = rows<V>(gradient_), *move = rows<V>(move_), *change = rows<V>(change_);
    V *trial = rows<V>(trial_), sums[4] = {}, moved;
    const int vertices = vertices_;
    const float* scale = preconditioner_.data();
    for (int vertex = 0; vertex < vertices; ++vertex) {
      moved.set(scale[vertex], change[vertex]);
      sums[0].add_product(move[vertex], change[vertex]), sums[1].add_product(move[vertex], gradient[vertex]);
      sums[2].add_product(moved, change[vertex]), sums[3].add_product(moved, gradient[vertex]);
    }
    const float curvature = sums[0].sum(), size = sums[2].sum();
    const bool remembers = curvature > kTiny && size > kTiny;
    const float stride = remembers ? curvature / size : 0.5f, share = remembers ? sums[1].sum() / curvature : 0;
    const float momentum = remembers ? sums[3].sum() / size - 2 * share : 0;
    for (int vertex = 0; vertex < vertices; ++vertex) {
      moved.set(momentum, move[vertex]);
      moved.add(-stride * scale[vertex], gradient[vertex]);
      moved.add(stride * scale[vertex] * share, change[vertex]);
      move[vertex].set(1, moved);
    }
    for (float length = 1; length > kShortestStep; length /= 4) {
      for (int vertex = 0; vertex < vertices; ++vertex) {
        moved.set(length, move[vertex]);
        moved.add(1, point[vertex]);
        trial[vertex].set(1 / std::sqrt(moved.dot(moved)), moved);
      }
      const double value = evaluate(trial, change);
      if (!(value <= value_ + kNoise * std::abs(value_))) continue;
      for (int vertex = 0; vertex < vertices; ++vertex) {
        move[vertex].set(1, trial[vertex]), move[vertex].add(-1, point[vertex]);
        gradient[vertex].set(-1, gradient[vertex]), gradient[vertex].add(1, change[vertex]);
      }
      std::swap(point_, trial_), std::swap(gradient_, change_);
      value_ = value;
      return;
    }
    move_ = change_ = Matrix(point_.size());
    stale_ = true;
  }

  int vertices_, rank_;
  std::vector<int> tails_, heads_;
  std::vector<double> weights_;
  Lists<Arc, std::int64_t> arcs_;
  std::vector<Inequality> inequalities_[2];
  std::vector<ClauseTerm> clauses_;
  std::vector<Losses> losses_;
  Matrix point_, gradient_, move_, change_, trial_;
  std::vector<float> radial_, preconditioner_;
  Random random_;
  double value_ = 0;
  float penalty_ = 1;
  int cursor_ = 0;
  bool stale_ = true;  // Whether the point or the terms changed since the last evaluation.
};

}  // namespace satmax
