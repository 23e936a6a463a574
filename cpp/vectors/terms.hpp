// What a vector relaxation minimises beside its edges. Each term adds its value and gradient to the augmented
// Lagrangian, and can write itself as a quadratic form that never exceeds it where all vectors are +1 or -1.
#pragma once

#include "vectors/simd.hpp"

namespace satmax {

// A signed vertex is twice its number, plus one if its vector is negated.
inline float sign_of(int member) { return float(1 - 2 * (member & 1)); }

// constant + the sum of value x[tail] x[head], with the diagonal that would make its gradient vanish.
struct Form {
  std::vector<int> tails, heads;
  std::vector<double> values, diagonal;
  double constant = 0, magnitude = 0;  // The second adds up the sizes of all that went into the form.

  void add_constant(double value) { constant += value, magnitude += std::abs(value); }
  void add(int one, int other, double value) {
    if (value == 0) return;
    value *= sign_of(one ^ other);
    if (one / 2 == other / 2) return diagonal[one / 2] += 2 * value, add_constant(value);
    tails.push_back(one / 2), heads.push_back(other / 2), values.push_back(value);
    magnitude += std::abs(value);
  }
};

// An odd number of signs cannot add up to zero, so the sum of these signed vectors has a length of at least 1.
// Three make a triangle inequality, and five a pentagonal one.
struct Inequality {
  static constexpr int kLargest = 5;
  std::array<int, kLargest> members{};
  int size = 0;
  float centre = 0, multiplier = 0;  // The multiplier of the last update, and the one at the current point.
  float least = 0;                   // Of the multiplier: minus infinity where the length must be exactly 1.

  // Sorts the members, drops pairs that cancel, and makes the first one positive.
  void tidy() {
    for (int at = 1; at < size; ++at)
      for (int to = at; to > 0 && members[to] < members[to - 1]; --to) std::swap(members[to], members[to - 1]);
    int kept = 0;
    for (int at = 0; at < size; ++at) {
      if (kept && members[kept - 1] == (members[at] ^ 1))
        --kept;
      else
        members[kept++] = members[at];
    }
    size = kept;
    for (int at = 0, flip = members[0] & 1; at < kLargest; ++at) members[at] = at < size ? members[at] ^ flip : -1;
  }

  template <int Size, class V>
  SATMAX_INLINE float evaluate(const V* point, V* gradient, float penalty) {
    int vertices[Size];
    float signs[Size];
    V sum{};
#pragma GCC unroll 8
    for (int at = 0; at < Size; ++at) {
      static constexpr float kSigns[] = {1, -1};
      sum.add(signs[at] = kSigns[members[at] & 1], point[vertices[at] = members[at] >> 1]);
    }
    const float moved = centre + penalty * 0.5f * (1 - sum.dot(sum));
    const float found = multiplier = std::max(moved, least);
    sum.set(-found, sum);
#pragma GCC unroll 8
    for (int at = 0; at < Size; ++at) gradient[vertices[at]].add(signs[at], sum);
    return (found - centre) * (found + centre) * (0.5f / penalty);
  }

  void write(Form& form) const {
    form.add_constant(-double(multiplier) * (size / 2));
    for (int at = 0; at < size; ++at) {
      form.diagonal[members[at] / 2] -= multiplier;
      for (int before = 0; before < at; ++before) form.add(members[before], members[at], -multiplier);
    }
  }
};

// A clause as four signed vectors: false and three literals. They split into two pairs in three ways, and both
// relaxations of the clause depend only on each split's sum of two inner products.
struct ClauseTerm {
  static constexpr int kSplits[3][4] = {{0, 1, 2, 3}, {0, 2, 1, 3}, {0, 3, 1, 2}};
  std::array<int, 4> members;
  double weight;
  // Ono, Hirata and Asano's square of the first sum, or else Karloff and Zwick's greatest of four losses.
  bool squared;
  std::array<float, 3> centres{}, multipliers{};

  // The derivative by a split's sum.
  double slope(int split) const {
    if (squared) return weight * multipliers[split];
    const double total = double(multipliers[0]) + multipliers[1] + multipliers[2];
    return weight * (total - multipliers[split]) / (4 * std::max(total, 1.0));
  }

  template <class V>
  SATMAX_INLINE double evaluate(const V* point, V* gradient, float penalty) {
    const int splits = squared ? 1 : 3;
    float sums[3] = {}, value = 0;
    for (int split = 0; split < splits; ++split)
      for (int at : {0, 2}) {
        const int one = members[kSplits[split][at]], other = members[kSplits[split][at + 1]];
        sums[split] += sign_of(one ^ other) * point[one / 2].dot(point[other / 2]);
      }
    if (squared) {
      multipliers[0] = 2 * sums[0], value = sums[0] * sums[0];
    } else {
      // The multipliers are projected on the set where none is negative and their sum is at most 1.
      float losses[3], moved[3];
      for (int at = 0; at < 3; ++at) {
        losses[at] = (sums[0] + sums[1] + sums[2] - sums[at]) / 4;
        moved[at] = centres[at] + penalty * losses[at];
      }
      const auto [low, high] = std::minmax({moved[0], moved[1], moved[2]});
      const float excess = moved[0] + moved[1] + moved[2] - 1;
      const float level = std::max({0.0f, high - 1, (excess - low) / 2, excess / 3});
      for (int at = 0; at < 3; ++at) {
        const float step = (multipliers[at] = std::max(moved[at] - level, 0.0f)) - centres[at];
        value += multipliers[at] * losses[at] - step * step / (2 * penalty);
      }
    }
    for (int split = 0; split < splits; ++split) {
      const float factor = float(slope(split));
      for (int at = 0; at < 4 && factor != 0; ++at) {
        const int one = members[kSplits[split][at]], other = members[kSplits[split][at ^ 1]];
        gradient[one / 2].add(sign_of(one ^ other) * factor, point[other / 2]);
      }
    }
    return weight * value;
  }

  void write(Form& form) const {
    if (squared) form.add_constant(-weight * multipliers[0] * multipliers[0] / 4);  // A square lies above its tangents.
    for (int split = 0; split < 3; ++split)
      for (int at : {0, 2}) form.add(members[kSplits[split][at]], members[kSplits[split][at + 1]], slope(split));
  }
};

// Clauses of one shape, each of which loses the greatest of 0 and a few pieces. A piece is a constant plus the inner
// product of two weighted sums of the clause's signed vectors. See `Losses` in relax/vectors/low_rank.py.
struct Losses {
  static constexpr int kMostPieces = 4;
  using Shares = std::array<float, kMostPieces>;
  int width, pieces;
  std::vector<int> members;
  std::vector<double> weights, constants, left, right;
  std::vector<Shares> centres, multipliers;

  template <class V>
  SATMAX_INLINE double evaluate(const V* point, V* gradient, float penalty) {
    double total = 0;
    for (std::size_t clause = 0; clause < weights.size(); ++clause) {
      const int* row = &members[clause * width];
      V lefts[kMostPieces] = {}, rights[kMostPieces] = {};
      Shares losses{}, moved{};
      for (int piece = 0; piece < pieces; ++piece) {
        for (int at = 0, place = piece * width; at < width; ++at, ++place) {
          if (left[place] != 0) lefts[piece].add(sign_of(row[at]) * float(left[place]), point[row[at] / 2]);
          if (right[place] != 0) rights[piece].add(sign_of(row[at]) * float(right[place]), point[row[at] / 2]);
        }
        losses[piece] = float(constants[piece]) + lefts[piece].dot(rights[piece]);
        moved[piece] = centres[clause][piece] + penalty * losses[piece];
      }
      const float level = level_of(moved);
      for (int piece = 0; piece < pieces; ++piece) {
        const float share = multipliers[clause][piece] = std::max(moved[piece] - level, 0.0f);
        const float step = share - centres[clause][piece], slope = float(weights[clause]) * share;
        total += weights[clause] * (share * losses[piece] - step * step / (2 * penalty));
        for (int at = 0, place = piece * width; at < width && share != 0; ++at, ++place) {
          V& pull = gradient[row[at] / 2];
          if (left[place] != 0) pull.add(sign_of(row[at]) * slope * float(left[place]), rights[piece]);
          if (right[place] != 0) pull.add(sign_of(row[at]) * slope * float(right[place]), lefts[piece]);
        }
      }
    }
    return total;
  }

  // A mean of the pieces and 0 never exceeds their greatest.
  void write(Form& form) const {
    for (std::size_t clause = 0; clause < weights.size(); ++clause) {
      const int* row = &members[clause * width];
      const double sum = std::accumulate(multipliers[clause].begin(), multipliers[clause].end(), 0.0);
      for (int piece = 0; piece < pieces; ++piece) {
        const double slope = weights[clause] * multipliers[clause][piece] / std::max(sum, 1.0);
        form.add_constant(slope * constants[piece]);
        for (int one = 0; one < width; ++one) {
          const double factor = slope * left[piece * width + one];
          for (int other = 0; other < width && factor != 0; ++other)
            form.add(row[one], row[other], factor * right[piece * width + other]);
        }
      }
    }
  }

  // What to take off each share so that the positive ones add up to at most 1.
  static float level_of(Shares shares) {
    std::ranges::sort(shares, std::greater{});
    float level = 0, excess = -1;
    for (int count = 1; count <= kMostPieces; ++count) level = std::max(level, (excess += shares[count - 1]) / count);
    return level;
  }
};

}  // namespace satmax
