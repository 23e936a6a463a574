// Metropolis sweeps over many cuts of one graph at once. Each replica is one lane of the processor's vectors, so a
// sweep has no branch that depends on the cuts (Isakov, Zintchenko, Ronnow and Troyer 2015).
#pragma once

#include "base/budget.hpp"
#include "base/graph.hpp"
#include "base/large_pages.hpp"
#include "base/random.hpp"

namespace satmax {

constexpr int kReplicas = 32;

// In bytes. Every processor has vectors of 16, or the compiler makes up for them.
inline int widest_vector() {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512bw")) return 64;
  if (__builtin_cpu_supports("avx2")) return 32;
#endif
  return 16;
}

// Sweeps see the weights times `scale`, rounded. Their magnitudes at one vertex must add up to less than kLimit.
// Everything else uses the exact weights.
template <class Lane>
class Replicas {
 public:
  using Ends = Span<std::int64_t>;

  Replicas(int vertices, Ends tails, Ends heads, Ends weights, double scale, std::uint64_t seed, int vector_bytes)
      : best(vertices),
        graph_(vertices, tails, heads),
        weights_(weights.begin(), weights.end()),
        scale_(scale),
        random_(seed),
        vector_bytes_(std::min(vector_bytes, widest_vector())) {
    reserve_large(arcs_, 2 * weights.size()), reserve_large(spins_, vertices);
    spins_.resize(vertices);
    for (int vertex = 0; vertex < vertices; ++vertex)
      for (auto [head, edge] : graph_[vertex])
        arcs_.push_back({head, repeated(Lane(std::llround(double(weights_[edge]) * scale)))});
    for (int at = 0; at < std::ssize(noise_); ++at) noise_[at] = -std::log((float(at) + 0.5f) / float(noise_.size()));
    random_.shuffle(noise_);
  }

  // Sets every replica to a random cut, or to the best one.
  void reset(bool fresh) {
    for (int vertex = 0; vertex < graph_.vertices(); ++vertex) {
      const std::uint64_t bits = fresh ? random_.next() : -std::uint64_t{best[vertex]};
      for (int lane = 0; lane < kReplicas; ++lane) spins_[vertex].lanes[lane] = bits >> lane & 1 ? 1 : -1;
    }
    vertex_ = 0, arc_ = 0;
  }

  // Makes up to `count` sweeps, at `temperature` and then `step` less each time. Returns how many it completed.
  std::int64_t sweep(Budget budget, std::int64_t count, double temperature, double step) {
    for (std::int64_t done = 0; done < count; ++done) {
      set_temperature(std::max(0.0, temperature - double(done) * step));
      while (vertex_ < graph_.vertices()) {
        const std::size_t before = arc_;
        visit(std::min(graph_.vertices(), vertex_ + kStride));
        if (budget.spend(arc_ - before) && vertex_ < graph_.vertices()) return done;
      }
      vertex_ = 0, arc_ = 0;
      if (budget.spend(1)) return done + 1;
    }
    return count;
  }

  // Each replica's cut, up to a constant and the rounding of weights. Incomplete if the budget expires.
  std::vector<double> cuts(Budget budget) const {
    std::vector<double> sums(kReplicas);
    const WeightedArc* arc = arcs_.data();
    for (int vertex = 0; vertex < graph_.vertices() && !budget.spend(4 * std::ssize(graph_[vertex])); ++vertex) {
      Spins field{};
      for (const WeightedArc* end = arc + graph_[vertex].size(); arc < end; ++arc)
        for (int lane = 0; lane < kReplicas; ++lane)
          field.lanes[lane] += Lane(arc->weight) * spins_[arc->head].lanes[lane];
      for (int lane = 0; lane < kReplicas; ++lane) sums[lane] += Lane(field.lanes[lane] * spins_[vertex].lanes[lane]);
    }
    for (double& sum : sums) sum /= -4 * scale_;
    return sums;
  }

  void copy(Span<std::int64_t> sources, Span<std::int64_t> targets) {
    for (Spins& spins : spins_)
      for (std::size_t at = 0; at < sources.size(); ++at) spins.lanes[targets[at]] = spins.lanes[sources[at]];
  }

  // Partition crossover: moves to the other side each connected group of vertices on which the best cut and the replica
  // disagree, unless that makes the best cut lighter. The result is at least as heavy as both. The same follows for the
  // replica's mirror image. Returns the weight gained.
  std::int64_t crossover(int lane, Budget budget) {
    constexpr std::uint8_t kGrouped = 2;
    std::vector<std::uint8_t> marks(best.size());
    for (std::size_t vertex = 0; vertex < best.size(); ++vertex)
      marks[vertex] = best[vertex] != (spins_[vertex].lanes[lane] > 0);
    std::int64_t gained = 0;
    std::vector<int> group;
    for (int differs : {1, 0}) {
      for (int seed = 0; seed < graph_.vertices(); ++seed) {
        if (marks[seed] != differs) continue;
        std::int64_t gain = 0;
        group.assign(1, seed), marks[seed] |= kGrouped;
        for (std::size_t at = 0; at < group.size(); ++at) {
          const int vertex = group[at];
          for (auto [head, edge] : graph_[vertex]) {
            gain += weights_[edge] * ((marks[head] & 1) ^ differs) * (1 - 2 * (best[head] ^ best[vertex]));
            if (marks[head] == differs) marks[head] |= kGrouped, group.push_back(head);
          }
          if (budget.spend(4 * std::ssize(graph_[vertex]))) return gained;
        }
        if (gain < 0) continue;
        gained += gain;
        for (int vertex : group) best[vertex] ^= 1;
      }
    }
    return gained;
  }

  Mask best;

 private:
  static constexpr int kBits = 8 * sizeof(Lane), kLimit = 1 << (kBits - 2), kNoise = 4096, kStride = 512;
  static constexpr double kTemperatureTolerance = 0.01;

  struct alignas(64) Spins {
    Lane lanes[kReplicas];  // 1 or -1.
  };
  struct WeightedArc {
    int head;
    std::uint32_t weight;  // Repeated to fill 32 bits, which a processor spreads over a vector as it loads them.
  };
  static std::uint32_t repeated(Lane weight) { return kBits == 16 ? std::uint16_t(weight) * 0x10001u : weight; }

  // A flip is made if its gain and an exponential allowance add up to 0 or more. Each visit reads its replicas'
  // allowances from a random place in one table.
  void set_temperature(double temperature) {
    if (std::abs(temperature - temperature_) <= kTemperatureTolerance * temperature) return;
    temperature_ = temperature;
    const float factor = float(temperature * scale_);
    for (std::size_t at = 0; at < noise_.size(); ++at)
      allowances_[at] = Lane(std::min(noise_[at] * factor, float(kLimit)));
  }

  template <int kBytes>
  [[gnu::always_inline]] void visit_with(int end) {
    typedef Lane Vector __attribute__((vector_size(kBytes), may_alias));
    typedef std::uint32_t Words __attribute__((vector_size(kBytes)));
    constexpr int kWidth = kBytes / sizeof(Lane), kParts = kReplicas / kWidth;
    Vector* const spins = reinterpret_cast<Vector*>(spins_.data());
    const WeightedArc* arc = arcs_.data() + arc_;
    std::uint64_t state = random_.next();
    for (std::int64_t vertex = vertex_; vertex < end; ++vertex) {
      Vector fields[kParts] = {};
      for (const WeightedArc* last = arc + graph_[int(vertex)].size(); arc < last; ++arc) {
        const Vector weight = Vector(Words{} + arc->weight);
        for (int part = 0; part < kParts; ++part)
          fields[part] += weight * spins[std::int64_t{arc->head} * kParts + part];
      }
      state = state * 6364136223846793005 + 1442695040888963407;  // Knuth's linear congruential generator.
      const Lane* allowances = allowances_.data() + (state >> 48) % kNoise;
      for (int part = 0; part < kParts; ++part) {
        Vector allowance, &own = spins[vertex * kParts + part];
        std::memcpy(&allowance, allowances + part * kWidth, kBytes);
        own ^= ~((fields[part] * own + allowance) >> (kBits - 1)) & -2;  // 1 and -1 differ in all bits but the lowest.
      }
    }
    vertex_ = end, arc_ = arc - arcs_.data();
  }

#if defined(__x86_64__)
  [[gnu::target("avx512bw")]] void visit_64(int end) { visit_with<64>(end); }
  [[gnu::target("avx2")]] void visit_32(int end) { visit_with<32>(end); }
#endif
  void visit(int end) {
#if defined(__x86_64__)
    if (vector_bytes_ == 64) return visit_64(end);
    if (vector_bytes_ == 32) return visit_32(end);
#endif
    visit_with<16>(end);
  }

  Graph graph_;
  std::vector<std::int64_t> weights_;
  std::vector<WeightedArc> arcs_;
  std::vector<Spins> spins_;
  std::array<float, kNoise + kReplicas> noise_;
  std::array<Lane, kNoise + kReplicas> allowances_{};
  double scale_, temperature_ = 0;
  Random random_;
  int vector_bytes_;
  int vertex_ = 0;  // With arc_, where the sweep goes on.
  std::size_t arc_ = 0;
};

}  // namespace satmax
