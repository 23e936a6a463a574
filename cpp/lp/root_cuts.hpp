// Rounds of cutting planes at the root: which to look for, which to keep, and when to stop.
#pragma once

#include "lp/cuts.hpp"
#include "proof/witness.hpp"

namespace satmax {

class RootCuts {
 public:
  RootCuts(IntegerProgram& program, Box& box, Simplex& simplex, DualBound& bound, int rounds)
      : program_(program), box_(box), simplex_(simplex), bound_(bound), first_cut_(program.height()), rounds_(rounds) {
    for (const Constraint& row : program.rows) entries_ += row.entries.size();
  }

  std::int64_t work = 0;
  TreeProof* proof = nullptr;

  // Before: the relaxation is solved. False if the rounds are over. Otherwise it must be solved again.
  bool run_round(const std::vector<int>& fractional, double gap, const std::vector<Whole>* witness) {
    if (is_over_) return false;
    objectives_.push_back(simplex_.objective());
    const Vector point = simplex_.values();
    std::vector<Separator::Cut> cuts;
    if (std::ssize(objectives_) <= rounds_ && !has_stalled()) cuts = separate(fractional, point);
    if (witness)
      for (const auto& cut : cuts) require(cut.row.holds(*witness), "a cutting plane");
    const std::vector<int> former = drop_slack_cuts();
    is_over_ = !add_best(cuts);
    if (is_over_ && is_not_worth_it(gap)) {
      forget_in_proof();
      program_.rows.resize(first_cut_);
      simplex_.reload({}, true);
    } else {
      simplex_.reload(former);
    }
    bound_.reload();
    if (proof) proof->writer.forget(std::exchange(dropped_, {}));
    return true;
  }

  void forget_in_proof() {
    for (int row = first_cut_; proof && row < program_.height(); ++row)
      proof->writer.forget({program_.rows[row].upper_id});
  }

 private:
  static constexpr std::size_t kPatience = 3, kMostTableauRows = 50, kMostProbes = 100, kLeastCuts = 30;
  static constexpr double kLeastGain = 0.05, kMostParallel = 0.9, kShareOfGapPerDoubling = 0.15;
  static constexpr std::int64_t kSeparatingWork = 1'000'000, kSeparatingWorkPerEntry = 100, kSpareEntries = 500;
  static constexpr std::int64_t kLongestStep = 10'000'000;  // A round cannot pause.
  static constexpr int kShortCut = 8, kFillOfLongCuts = 3;

  bool has_stalled() const {
    if (objectives_.size() <= kPatience) return false;
    const double recent = objectives_.back() - objectives_[objectives_.size() - 1 - kPatience];
    return recent <= kLeastGain * (objectives_.back() - objectives_.front()) + 1e-3;
  }

  std::int64_t cut_entries() const {
    std::int64_t count = 0;
    for (int row = first_cut_; row < program_.height(); ++row) count += program_.rows[row].entries.size();
    return count;
  }

  // Long cuts fill the factors of the basis, so they slow a pivot by more than their entries.
  std::int64_t weighted_size(const Constraint& cut) const {
    return std::ssize(cut.entries) *
           (std::ssize(cut.entries) > kShortCut + program_.width() / 10 ? kFillOfLongCuts : 1);
  }

  // Every node pays for the entries of the cuts.
  bool is_not_worth_it(double gap) const {
    const double gain = objectives_.back() - objectives_.front();
    const double doublings = std::log2(1 + double(cut_entries()) / double(entries_ + program_.width()));
    return std::isfinite(gap) && gain < kShareOfGapPerDoubling * doublings * (gain + gap);
  }

  std::vector<Separator::Cut> separate(const std::vector<int>& fractional, const Vector& point) {
    Separator separator(program_, box_, bound_, point);
    separator.proof = proof;
    const std::int64_t allowance = std::min(kSeparatingWork + kSeparatingWorkPerEntry * entries_, kLongestStep);
    for (int row = 0; row < first_cut_ && separator.work < allowance; ++row) separator.from_row(row);
    for (int row = 0; row < first_cut_ && separator.work < allowance; ++row) {
      const auto is_wide = [&](const Entry& entry) { return box_.high[entry.index] - box_.low[entry.index] > 1; };
      if (simplex_.slot_of(program_.width() + row) < 0 && std::ranges::any_of(program_.rows[row].entries, is_wide))
        for (Whole sign : {1, -1}) separator.from_path(row, sign);
    }
    std::vector<std::pair<double, int>> order;
    for (int column : fractional) order.emplace_back(-std::abs(point[column] - std::round(point[column])), column);
    std::sort(order.begin(), order.end());
    for (std::size_t at = 0; at < std::min(order.size(), kMostTableauRows) && separator.work < 2 * allowance; ++at)
      if (simplex_.slot_of(order[at].second) >= 0) separator.from_tableau(simplex_.tableau_multiples(order[at].second));
    const std::int64_t last_work = box_.work + allowance;
    for (std::size_t at = 0; at < std::min(order.size(), kMostProbes) && box_.work < last_work; ++at)
      if (const int column = order[at].second; box_.low[column] == 0 && box_.high[column] == 1)
        for (bool value : {false, true})
          for (const Box::Change& implied : implied_by(column, value))
            separator.from_implication(column, value, implied);
    work += separator.work;
    return std::move(separator.cuts);
  }

  // A contradiction implies nothing here: branching will find it.
  std::vector<Box::Change> implied_by(int cause, bool value) {
    const std::size_t size = box_.trail.size();
    std::vector<Box::Change> implied;
    if (box_.narrow({cause, value, value}) && box_.propagate())
      for (std::size_t at = size + 1; at < box_.trail.size(); ++at) {
        const int column = box_.trail[at].column;
        implied.push_back({column, box_.low[column], box_.high[column]});
      }
    box_.undo_to(size);
    return implied;
  }

  // Returns the former number of each row that is left.
  std::vector<int> drop_slack_cuts() {
    std::vector<int> former;
    for (int row = 0; row < program_.height(); ++row) {
      if (row >= first_cut_ && simplex_.slot_of(program_.width() + row) >= 0) {
        if (proof) dropped_.push_back(program_.rows[row].upper_id);
        continue;
      }
      std::swap(program_.rows[former.size()], program_.rows[row]);
      former.push_back(row);
    }
    program_.rows.resize(former.size());
    return former;
  }

  // The deepest first, the sparse before the dense, and none that is nearly parallel to one that was taken.
  bool add_best(std::vector<Separator::Cut>& cuts) {
    std::vector<std::pair<double, int>> order;
    for (int at = 0; at < std::ssize(cuts); ++at)
      order.emplace_back(-cuts[at].depth / (1 + double(cuts[at].row.entries.size()) / program_.width()), at);
    std::sort(order.begin(), order.end());
    std::int64_t room = entries_ + kSpareEntries + 4 * program_.width();
    for (int row = first_cut_; row < program_.height(); ++row) room -= weighted_size(program_.rows[row]);
    std::vector<double> norms, dense(program_.width());
    const int first = program_.height();
    for (const auto& [merit, at] : order) {
      auto& [row, depth, norm, derivation] = cuts[at];
      if (norms.size() >= kLeastCuts + first_cut_ / 4 || work_in_selection_ > kLongestStep) break;
      if (weighted_size(row) > room) continue;
      for (const auto [column, value] : row.entries) dense[column] = double(value);
      bool is_new = true;
      for (std::size_t other = 0; is_new && other < norms.size(); ++other) {
        is_new = program_.rows[first + other].activity(dense) < kMostParallel * norm * norms[other];
        work_in_selection_ += program_.rows[first + other].entries.size();
      }
      for (const Entry& entry : row.entries) dense[entry.index] = 0;
      if (!is_new) continue;
      room -= weighted_size(row);
      norms.push_back(norm);
      if (proof) row.upper_id = derivation->write(*proof, row);
      program_.rows.push_back(std::move(row));
    }
    work += std::exchange(work_in_selection_, 0);
    return !norms.empty();
  }

  IntegerProgram& program_;
  Box& box_;
  Simplex& simplex_;
  DualBound& bound_;
  const int first_cut_, rounds_;
  std::int64_t entries_ = 0, work_in_selection_ = 0;
  std::vector<double> objectives_;  // Before each round.
  std::vector<Id> dropped_;         // The new cuts of a round may rest on these.
  bool is_over_ = false;
};

}  // namespace satmax
