// Unit propagation on bit sets, over a formula whose weights are being used up.
#pragma once

#include "trees/bit_set.hpp"
#include "trees/node_formula.hpp"

namespace satmax {

// Binary clauses are rows of an adjacency matrix. For the long clauses each literal has a row with one bit per clause,
// so a few vector operations find those that have lost a second literal, and only they are read. Propagation goes a
// whole wave at a time, which keeps refutations short and spares most unpredictable branches. There are no counters
// or watches to restore. All sets of assigned literals hold the literals that are false.
template <class Cost, int kWords>
class WavePropagator {
 protected:
  using Set = BitSet<kWords>;
  static constexpr int kLiterals = 64 * kWords;
  static constexpr int kNone = -1;

  struct Wave {
    Set literals;
    bool is_given = false;  // By the caller of `propagate`.
  };

  NodeFormula<Cost>* node_ = nullptr;  // Its clauses are those at hand, but its cost and weights are not.
  int literals_ = 0, long_end_ = 0;
  Cost cost_ = 0;
  std::vector<Cost> weights_;
  Set units_, partners_[kLiterals];  // b is a partner of a if (a b) is a clause.
  Set singles_[kLiterals], false_;
  Wave waves_[kLiterals / 2 + 1];
  int wave_count_ = 0;
  std::int64_t wave_work_ = 0;  // Not yet on the work clock.
  bool resolves_ = true;        // Clauses may be traded for others. A proof has steps only for cores.
  bool is_complete_ = false;    // The last propagation that found no conflict left nothing to do.

  WavePropagator() {
    for (int literal = 0; literal < kLiterals; ++literal) singles_[literal].insert(literal);
  }

 private:
  static constexpr Literal kTrue = 0x8000, kFalse = 0x4000;
  static constexpr int kBlockBits = 256;
  static constexpr int kRoomPerVariable = 2;  // For the long clauses that resolution adds.
  struct alignas(32) Block {
    std::uint64_t __attribute__((vector_size(32))) bits = {};
  };
  struct State {
    struct {
      Block touched, satisfied;
    } now, marked;
    Block again;  // Lost a literal in this wave, and not their first.
  };

  std::vector<Literal> renamed_;
  int stride_ = 0, blocks_ = 0;  // The blocks that a row has, and those in use.
  std::vector<Block> rows_;
  std::vector<State> states_;
  std::vector<Set> members_;
  int long_reasons_[kLiterals];
  Set marked_false_;
  int marked_count_ = 0;
  // Never cleared, and so mostly never touched: `partners_` says which entries are meant.
  std::unique_ptr<int[]> binaries_{new int[kLiterals * kLiterals]};

 protected:
  // Makes `child` the formula that `parent` leaves when the `decided` literals are true, and indexes it.
  void load(const NodeFormula<Cost>& parent, Span<Literal> decided, NodeFormula<Cost>& child) {
    node_ = &child;
    rename(parent, decided);
    const Literal* renamed = renamed_.data();
    for (int index = parent.binary_start; index < std::ssize(parent.weights); ++index) {
      const Cost weight = parent.weights[index];
      if (!weight) continue;
      const Literal a = renamed[parent.clauses[index].literals[0]], b = renamed[parent.clauses[index].literals[1]];
      if ((a | b) < kFalse)
        add_binary(a, b, weight);
      else if ((a | b) < kTrue)
        add_short(std::min(a, b), weight);
    }
    for (int index = parent.literals(); index < parent.long_end; ++index) {
      const Cost weight = parent.weights[index];
      const Clause& clause = parent.clauses[index];
      if (!weight) continue;
      if (clause.size > 3) {
        load_long(parent.literals_of(clause), weight);
        continue;
      }
      const Literal a = renamed[clause.literals[0]], b = renamed[clause.literals[1]], c = renamed[clause.literals[2]];
      if ((a | b | c) < kFalse) {
        add_ternary(a, b, c, weight);
      } else if ((a | b | c) < kTrue) {
        const Literal low = std::min({a, b, c}), middle = a ^ b ^ c ^ low ^ std::max({a, b, c});
        if (middle < kFalse) {
          add_binary(low, middle, weight);
        } else {
          add_short(low, weight);
        }
      }
    }
  }

  // (a) and (-a) make a cost.
  void add_unit(unsigned literal, Cost weight) {
    const Cost both = std::min(weight, weights_[literal ^ 1]);
    cost_ += both;
    const Cost against = weights_[literal ^ 1] - both, own = weights_[literal] + weight - both;
    weights_[literal ^ 1] = against;
    weights_[literal] = own;
    std::uint64_t& word = units_.words[literal / 64];
    word &= ~(std::uint64_t{3} << (literal & 62));
    word |= std::uint64_t{own > 0} << literal % 64 | std::uint64_t{against > 0} << (literal ^ 1) % 64;
  }

  // (a b) and (a -b) make (a).
  void add_binary(unsigned a, unsigned b, Cost weight) {
    if (partners_[a].has(b) || partners_[a].has(b ^ 1) || partners_[a ^ 1].has(b)) [[unlikely]] {
      for (int side = 0; side < 2 * resolves_; ++side) {
        const unsigned kept = side ? b : a, resolved = side ? a : b;
        if (!partners_[kept].has(resolved ^ 1)) continue;
        const Cost both = std::min(weight, weights_[binary(kept, resolved ^ 1)]);
        reduce(binary(kept, resolved ^ 1), both);
        add_unit(kept, both);
        weight -= both;
        if (!weight) return;
      }
      if (partners_[a].has(b)) {
        weights_[binary(a, b)] += weight;
        return;
      }
    }
    partners_[a].insert(b);
    partners_[b].insert(a);
    binary(a, b) = static_cast<int>(weights_.size());
    node_->clauses.push_back({{Literal(a), Literal(b), 0}, 2});
    weights_.push_back(weight);
  }

  int room_for_long() const { return node_->binary_start - long_end_; }
  void add_ternary(unsigned a, unsigned b, unsigned c, Cost weight) {
    const unsigned bit = long_end_ - literals_;
    members_[bit] = singles_[a] | singles_[b] | singles_[c];
    node_->clauses[long_end_] = {{Literal(a), Literal(b), Literal(c)}, 3};
    weights_[long_end_++] = weight;
    toggle(a, bit);
    toggle(b, bit);
    toggle(c, bit);
  }

  // Of two literals or more.
  void add_long(Span<Literal> clause, Cost weight) {
    if (clause.size() == 2) return add_binary(clause[0], clause[1], weight);
    const unsigned bit = long_end_ - literals_;
    node_->pool.insert(node_->pool.end(), clause.begin(), clause.end());
    node_->clauses[long_end_] = node_->take_from_pool(node_->pool.size() - clause.size());
    weights_[long_end_++] = weight;
    members_[bit] = {};
    for (Literal literal : clause) {
      toggle(literal, bit);
      members_[bit].insert(literal);
    }
  }

  // Before: the clause weighs at least this much. After: if it has no weight left, propagation does not see it.
  void reduce(int index, Cost weight) {
    weights_[index] -= weight;
    if (weights_[index]) return;
    const Clause& clause = node_->clauses[index];
    if (clause.size == 2) {
      partners_[clause.literals[0]].erase(clause.literals[1]);
      partners_[clause.literals[1]].erase(clause.literals[0]);
    } else if (clause.size == 1) {
      units_.erase(index);
    } else if (clause.size == 3) {
      for (Literal literal : clause.literals) toggle(literal, index - literals_);
    } else {
      for (Literal literal : node_->literals_of(clause)) toggle(literal, index - literals_);
    }
  }

  // The index of a binary clause that is present.
  int& binary(unsigned a, unsigned b) { return binaries_[std::max(a, b) * kLiterals + std::min(a, b)]; }
  Set members(int index) const {
    if (index >= literals_ && index < long_end_) return members_[index - literals_];
    return singles_[node_->clauses[index].literals[0]] | singles_[node_->clauses[index].literals[1]];
  }

  // After: no literal is assigned, and the clauses added so far take part in propagation.
  void restart() {
    blocks_ = (long_end_ - literals_ + kBlockBits - 1) / kBlockBits;
    false_ = {};
    wave_count_ = 0;
    for (int at = 0; at < blocks_; ++at) states_[at].now = {};
  }
  void mark() {
    marked_false_ = false_;
    marked_count_ = wave_count_;
    for (int at = 0; at < blocks_; ++at) states_[at].marked = states_[at].now;
  }
  void return_to_mark() {
    false_ = marked_false_;
    wave_count_ = marked_count_;
    for (int at = 0; at < blocks_; ++at) states_[at].now = states_[at].marked;
  }

  // Makes the literals of `wave` false and propagates, until about `most` literals are done. Returns a falsified
  // clause or kNone. Falsifying one of the unit clauses `goals` counts too.
  int propagate(Set wave, const Set goals = {}, int most = kLiterals) {
#if defined(__x86_64__)
    if constexpr (kWords <= 8)
      if (has_avx2_) return run_waves_avx2(wave, goals, most);
#endif
    return run_waves(wave, goals, most);
  }

  // The clause that made `literal` true once the wave `before` was false, if possible through a `preferred` literal.
  int reason(unsigned literal, const Set& before, const Set& preferred = {}) {
    const Set causes = partners_[literal] & before;
    if (!causes) return long_reasons_[literal];
    return binary(literal, (causes & preferred ? causes & preferred : causes).lowest());
  }

 private:
#if defined(__x86_64__)
  const bool has_avx2_ = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
  [[gnu::target("avx2,bmi,bmi2"), gnu::flatten]] int run_waves_avx2(Set wave, const Set goals, int most) {
    return run_waves(wave, goals, most);
  }
#endif
  int run_waves(Set wave, const Set goals, int most) {
    Set falsified = false_;
    State* const states = states_.data();
    const Block* const rows = rows_.data();
    const bool all_ternary = node_->pool.empty();
    const int blocks = blocks_, stride = stride_;
    waves_[wave_count_++] = {wave, true};
    for (;;) {
      falsified = falsified | wave;
      Set implied;
      const int most_before = most;
      wave.for_each([&](unsigned literal) {
        --most;
        implied = implied | partners_[literal];
        const Block *lost = rows + literal * stride, *won = rows + (literal ^ 1) * stride;
        for (int at = 0; at < blocks; ++at) {
          State& state = states[at];
          state.again.bits |= state.now.touched.bits & lost[at].bits;
          state.now.touched.bits |= lost[at].bits;
          state.now.satisfied.bits |= won[at].bits;
        }
      });
      wave_work_ += 6 + (most_before - most + 2) * (1 + kWords / 4 + blocks / 2);
      int conflict = kNone, drained = 0;
      for (int first = 0; first < blocks; first += 2) {
        std::uint64_t again[8];
        for (int at = 0; at < 2; ++at) {
          const auto bits = states[first + at].again.bits & ~states[first + at].now.satisfied.bits;
          states[first + at].again = {};
          std::memcpy(again + 4 * at, &bits, sizeof bits);
        }
        drain(again, 8, [&](unsigned bit) {
          bit += first * kBlockBits;
          ++drained;
          const Set open = members_[bit] - falsified;
          if (!open) {
            conflict = literals_ + bit;
          } else if (all_ternary || !open.has_several()) {
            implied = implied | open;
            long_reasons_[open.lowest()] = literals_ + bit;
          }
        });
      }
      wave_work_ += drained * (2 + kWords / 2) / 2;
      false_ = falsified;
      const Set next = implied.negated() - falsified;
      if (const Set wrong = (implied & (falsified | next)) | (next & goals)) {
        if (const Set both = implied & falsified) return reason(both.lowest(), wave);
        const unsigned literal = (next & goals ? next & goals : wrong).lowest();
        waves_[wave_count_++] = {singles_[literal], false};
        return goals.has(literal) ? literal : reason(literal, wave);
      }
      is_complete_ = !next;
      if (conflict != kNone || !next || most <= 0) return conflict;
      wave = next;
      waves_[wave_count_++] = {wave, false};
    }
  }

  // Numbers the free variables, makes room, and takes over the unit clauses.
  void rename(const NodeFormula<Cost>& parent, Span<Literal> decided) {
    NodeFormula<Cost>& child = *node_;
    renamed_.assign(parent.literals(), 0);
    for (Literal literal : decided) {
      renamed_[literal] = kTrue;
      renamed_[literal ^ 1] = kFalse;
    }
    long_end_ = literals_ = parent.literals() - 2 * static_cast<int>(decided.size());
    const int most_long = parent.long_end - parent.literals() + kRoomPerVariable * literals_ / 2;
    stride_ = (most_long + kBlockBits - 1) / kBlockBits;
    child.names.resize(literals_ / 2);
    child.pool.clear();
    child.binary_start = literals_ + stride_ * kBlockBits;
    child.clauses.resize(child.binary_start);
    weights_.resize(child.binary_start);
    members_.resize(std::max<std::size_t>(members_.size(), stride_ * kBlockBits));
    states_.resize(stride_ + 1);
    rows_.assign(literals_ * stride_, {});
    std::fill_n(weights_.begin(), literals_, 0);
    cost_ = parent.cost;
    units_ = {};
    for (int old = 0, next = 0; old < parent.literals(); ++old) {
      if (renamed_[old] == kFalse) cost_ += parent.weights[old];
      if (renamed_[old]) continue;
      child.names[next / 2] = parent.names[old / 2];
      child.clauses[next] = {{Literal(next), Literal(next), 0}, 1};
      partners_[next] = {};
      add_unit(next, parent.weights[old]);
      renamed_[old] = next++;
    }
  }

  void add_short(unsigned literal, Cost weight) {
    if (literal == kFalse) {
      cost_ += weight;
    } else {
      add_unit(literal, weight);
    }
  }

  void load_long(Span<Literal> old, Cost weight) {
    Literal kept[kLiterals], seen = 0;
    int size = 0;
    kept[0] = kFalse;
    for (Literal literal : old) {
      kept[size] = renamed_[literal];
      seen |= kept[size];
      size += renamed_[literal] < kFalse;
    }
    if (seen >= kTrue) return;
    if (size < 2) {
      add_short(kept[0], weight);
    } else {
      add_long({kept, kept + size}, weight);
    }
  }

  void toggle(unsigned literal, unsigned bit) {
    rows_[literal * stride_ + bit / kBlockBits].bits[bit / 64 % 4] ^= std::uint64_t{1} << bit % 64;
  }
};

}  // namespace satmax
