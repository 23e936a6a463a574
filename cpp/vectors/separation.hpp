// Finds inequalities that the vectors violate.
#pragma once

#include "base/lists.hpp"
#include "base/random.hpp"
#include "vectors/terms.hpp"

namespace satmax {

class Separator {
 public:
  Separator(int vertices, Random& random) : vertices_(vertices), lines_((vertices + 15) / 16), random_(random) {}

  // Tries random pairs of neighbours of each vertex.
  template <class V>
  SATMAX_INLINE void find_nearby_triangles(const V* point, int tries, Span<int> tails, Span<int> heads,
                                           Span<Inequality> triangles) {
    Lists<int> neighbours;
    neighbours.fill(vertices_, [&](auto add) {
      for (std::size_t edge = 0; edge < tails.size(); ++edge)
        add(tails[edge], heads[edge]), add(heads[edge], tails[edge]);
      for (const Inequality& one : triangles)
        for (int at = 0; at < 6; ++at) add(one.members[at / 2] / 2, one.members[(at / 2 + at % 2 + 1) % 3] / 2);
    });
    for (int centre = 0; centre < vertices_; ++centre) {
      const int degree = int(neighbours[centre].size());
      for (auto left = std::int64_t{tries} * degree / (std::ssize(neighbours.items) + 1) + (degree > 1); left > 0;
           --left) {
        const int one = random_.pick(neighbours[centre]);
        const int other = random_.pick(neighbours[centre]);
        const float first = point[centre].dot(point[one]), second = point[centre].dot(point[other]);
        const float across = point[one].dot(point[other]);
        const bool unlike = std::abs(first - second) + across > std::abs(first + second) - across;
        const float joint = unlike ? first - second : first + second;
        keep_if_violated({{2 * centre, 2 * one + (joint > 0), 2 * other + ((joint > 0) != unlike)}, 3},
                         3 - 2 * std::abs(joint) + 2 * (unlike ? -across : across));
      }
    }
  }

  // The searches below need this table of all inner products.
  template <class V>
  SATMAX_INLINE void tabulate(const V* point) {
    products_.resize(std::size_t(lines_) * (vertices_ + 2));
    for (int one = 0; one < vertices_; ++one)
      for (int other = 0; other <= one; ++other) row(one)[other] = row(other)[one] = point[one].dot(point[other]);
  }

  // A violated triangle has two vectors with a product below -1/3. Each such pair tries its best third vector.
  template <int Bytes>
  SATMAX_INLINE void find_triangles(int tries) {
    int one = random_.below(vertices_);
    for (int left = vertices_; left > 0 && tries > 0; --left, one = (one + 1) % vertices_) {
      for (int other = 0; other < vertices_; ++other) {
        const float product = row(one)[other];
        // The parity takes each pair once, and gives every vertex as many pairs.
        if (std::abs(product) < 1.0f / 3 || one == other || ((one ^ other) & 1) != (one < other)) continue;
        const int second = 2 * other + (product > 0);
        const int third = exchange<Bytes, false>(second, kNobody, row(one));
        const float square = 3 - 2 * std::abs(product) - 2 * std::abs(sum()[third / 2]);
        keep_if_violated({{2 * one, second, third}, 3}, square);
        --tries;
      }
    }
  }

  // Local search for a short sum of five vectors. It starts from a seed with one or two members changed or added.
  template <int Bytes>
  SATMAX_INLINE void find_pentagons(int tries, Span<Inequality> seeds) {
    constexpr int size = 5;
    for (; tries > 0 && !seeds.empty() && vertices_ > size; --tries) {
      Inequality made{random_.pick(seeds).members, size};
      auto& members = made.members;
      if (members[size - 1] >= 0) std::swap(members[random_.below(size)], members[size - 2]);
      members[size - 2] = random_.below(2 * vertices_);
      float square = 0;
      int best = 0;
      std::fill_n(sum(), 32 * lines_, 0.0f);
      for (int at = 0; at < size - 1; ++at) {
        square += 1 + 2 * along(members[at]);
        best = exchange<Bytes>(members[at], kNobody);
      }
      for (int at = size - 1, settled = 0, moves = 0;; ++moves) {
        settled = best == members[at] ? settled + 1 : 1;
        square += 1 + 2 * along(members[at] = best);
        if (settled == size || moves == kMovesPerMember * size) break;
        at = at + 1 == size ? 0 : at + 1;
        best = exchange<Bytes>(best, members[at]);
        square -= 1 + 2 * along(members[at]);
      }
      keep_if_violated(made, square);
    }
  }

  // Moves the most violated of those found to `known`, leaving out repeats.
  void take(int count, int size, std::vector<Inequality>& known) {
    std::vector<bool> seen(32 * (known.size() + count + 1));
    auto is_new = [&, salt = random_.next()](const Inequality& inequality) {
      std::uint64_t hash = salt;
      for (int member : inequality.members) hash = std::rotl((hash ^ member) * 0x9e3779b97f4a7c15, 29);
      auto bit = seen[Random(hash).below(seen.size())];
      return !bit && (bit = true);
    };
    for (const Inequality& inequality : known) is_new(inequality);
    auto later = [](const auto& one, const auto& other) { return one.first > other.first; };
    for (std::ranges::make_heap(order_, later); count > 0 && !order_.empty(); order_.pop_back()) {
      std::ranges::pop_heap(order_, later);
      Inequality& inequality = found_[order_.back().second];
      inequality.tidy();
      if (inequality.size == size && is_new(inequality)) known.push_back(inequality), --count;
    }
    order_.clear(), found_.clear();
  }

 private:
  static constexpr float kLeastViolation = 0.02f;
  static constexpr int kMovesPerMember = 2;
  static constexpr int kMostVertices = 2048;  // In the table: a vertex's number shares a word with its inner product.
  static constexpr int kNobody = -1;

  float* row(int vertex) { return products_[std::size_t(lines_) * vertex].items; }
  float* sum() { return row(vertices_); }  // Each vector's product with the sum of the members so far.
  float along(int member) { return sign_of(member) * sum()[member / 2]; }

  void keep_if_violated(const Inequality& inequality, float square) {
    if (square > 1 - kLeastViolation) return;
    order_.emplace_back(square, int(found_.size()));
    found_.push_back(inequality);
  }

  // Sets the sum to `base` plus one signed vertex less another, and returns the signed vertex that shortens it most.
  // With `Hide`, it keeps count of the members and passes them over.
  template <int Bytes, bool Hide = true>
  SATMAX_INLINE int exchange(int entering, int leaving, const float* base = nullptr) {
    using Lanes = typename Register<float, Bytes>::Type;
    using Words = typename Register<int, Bytes>::Type;
    auto* sums = reinterpret_cast<Lanes*>(sum());
    auto* from = reinterpret_cast<const Lanes*>(Hide ? sum() : base);
    auto* added = reinterpret_cast<const Lanes*>(row(entering / 2));
    auto* removed = reinterpret_cast<const Lanes*>(row(leaving < 0 ? 0 : leaving / 2));
    auto* counts = reinterpret_cast<Words*>(row(vertices_ + 1));
    const float plus = sign_of(entering), minus = leaving < 0 ? 0 : sign_of(leaving);
    Words numbers, best{};
    for (int lane = 0; lane < Bytes / 4; ++lane) numbers[lane] = lane;
    for (int at = 0, end = lines_ * 64 / Bytes; at < end; ++at, numbers += Bytes / 4) {
      Lanes products = from[at] + plus * added[at];
      if (Hide) products -= minus * removed[at];
      sums[at] = products;
      Words keys = (Words(products) & (0x7fffffff & -kMostVertices)) | numbers;
      if (Hide) {
        Words count = numbers == entering >> 1 ? counts[at] - 1 : counts[at];
        counts[at] = count = numbers == leaving >> 1 ? count + 1 : count;
        keys |= count & (1 << 31);
      }
      best = keys > best ? keys : best;
    }
    const int vertex = std::min(fold<int, Bytes>(best) % kMostVertices, vertices_ - 1);
    return 2 * vertex + (sum()[vertex] > 0);
  }

  int vertices_, lines_;
  std::vector<CacheLine<float>> products_;
  std::vector<Inequality> found_;
  std::vector<std::pair<float, int>> order_;
  Random& random_;
};

}  // namespace satmax
