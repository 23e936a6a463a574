// Branch and cut in which every step is exact: a node is closed only by propagation or by duals that were checked.
//
// The search dives depth first, and after some backtracks moves to the open node of least bound (hybrid best-first
// search: Allouche and others 2015). It can stop and go on within a node.
#pragma once

#include "lp/branching.hpp"
#include "lp/diving.hpp"
#include "lp/root_cuts.hpp"
#include "lp/tree_nodes.hpp"

namespace satmax {

class Tree : Pinned {
 public:
  Tree(const ProgramArrays& source, std::uint64_t seed, int rounds)
      : program_(source),
        random_(seed),
        box_(program_),
        simplex_(program_, random_),
        dual_bound_(program_),
        cuts_(program_, box_, simplex_, dual_bound_, rounds),
        brancher_(program_.width()),
        diver_(program_, box_, simplex_, random_),
        root_low_(program_.low),
        root_high_(program_.high) {
    for (int column = 0; column < program_.width(); ++column) {
      const Wide cost = program_.costs[column];
      node_bound_ += cost * (cost > 0 ? program_.low : program_.high)[column];
      limit_ += cost * (cost > 0 ? program_.high : program_.low)[column];
    }
    highest_cost_ = limit_;
    is_node_open_ = box_.propagate();
  }

  ~Tree() {
    if (proof_) proof_->is_abandoned = true, cuts_.forget_in_proof();
  }

  // Before the search. `ids` has two constraints for each row, of its lower and its upper end. The rest is
  // a TreeProof::Setting.
  void set_proof(ProofWriter& writer, Span<Id> ids, std::vector<int> literals, Wide offset, Wide unit, Id settled,
                 Id quota) {
    cuts_.proof = &proof_.emplace(writer, TreeProof::Setting{std::move(literals), offset, unit, settled, quota},
                                  program_, limit_, highest_cost_);
    dual_bound_.is_certified = true;
    for (int row = 0; row < program_.height(); ++row)
      program_.rows[row].lower_id = ids[2 * row], program_.rows[row].upper_id = ids[2 * row + 1];
    entered_.node = std::make_shared<TreeProof::Node>(*proof_, nullptr, 0);
  }
  // The bound of the root and its constraint, if it is above this one. Deeper nodes' duals are written only to close
  // them.
  std::optional<std::pair<Wide, Id>> prove_root_above(Wide bound) {
    if (!best_at_root_ || best_at_root_->bound <= bound) return std::nullopt;
    return std::pair(best_at_root_->bound, proof_->prove_bound(*best_at_root_));
  }

  std::int64_t nodes = 0, solutions = 0;
  double diving_share = 0;  // Of the other work.
  std::vector<Whole> best;
  Vector relaxed;  // The solution of the root, and later of some node of least bound.
  std::optional<std::vector<Whole>> witness;

  std::int64_t work() const { return work_ + simplex_.work + box_.work + cuts_.work; }
  std::int64_t pivots() const { return simplex_.pivots; }
  bool finished() const { return !is_node_open_ && frames_.empty() && open_.empty(); }
  bool has_branched() const { return root_bound_.has_value(); }
  // What is left of each column for the points within the limit.
  auto root_box() const { return std::pair(root_low_, root_high_); }

  // No point costs less.
  Wide bound() const {
    Wide least = is_node_open_ ? std::min(node_bound_, limit_ + 1) : limit_ + 1;
    for (const Frame& frame : frames_) least = std::min(least, frame.child.bound);
    return open_.empty() ? least : std::min(least, open_.bound());
  }

  // Looks for points that cost `limit` or less. Returns early with each one, and when the root is done.
  void search(Wide limit, Budget budget, std::int64_t work_limit) {
    limit_ = std::min(limit_, limit);
    const std::pair before(solutions, has_branched());
    const auto uncounted = [&] { return work() - simplex_.counted_work; };
    for (std::int64_t counted = uncounted(); !finished() && before == std::pair(solutions, has_branched());) {
      if (diver_.is_diving()) {
        dive(budget);
      } else if (is_node_open_) {
        process_node(budget);
      } else {
        next_node();
      }
      if (!is_node_open_) entered_.node.reset();
      if (budget.spend(uncounted() - std::exchange(counted, uncounted())) || work() >= work_limit) break;
    }
    if (!is_node_open_) entered_.node.reset();
    fix_at_root();
    if (witness && owes_witness_ && program_.cost(*witness) <= limit_)
      require(!finished() && bound() <= program_.cost(*witness), "the bound of the tree");
  }

  // Gives up about half of the waiting nodes, or with too few the highest sibling of the dive. Never in a proof.
  std::optional<Gift> donate() {
    std::vector<Waiting> given, kept;
    for (Waiting& node : open_.heap)
      if (node.child.bound <= limit_) (kept.size() > given.size() ? given : kept).push_back(std::move(node));
    if (given.empty() && frames_.size() > 1) {
      given.push_back(waiting(frames_.front()));
      frames_.erase(frames_.begin());
    }
    open_ = OpenNodes(std::move(kept));
    if (given.empty()) return std::nullopt;
    Gift gift{.bound = limit_ + 1, .nodes = {}};
    for (Waiting& node : given) {
      node.basis = {};  // Another tree has other cuts.
      gift.bound = std::min(gift.bound, node.child.bound);
      owes_witness_ &= !has_witness(node);
    }
    gift.nodes = std::move(given);
    return gift;
  }

  // Drops all nodes for these, and keeps the cuts and the pseudo-costs. The tree must have branched.
  void adopt(const Gift& gift) {
    if (diver_.is_diving()) diver_.end();
    is_node_open_ = false;
    frames_.clear();
    open_ = OpenNodes(gift.nodes);
    owes_witness_ = std::ranges::any_of(open_.heap, [&](const Waiting& node) { return has_witness(node); });
  }

 private:
  static constexpr double kWholeTolerance = 1e-6, kLimitMargin = 1e-3;
  static constexpr double kMostJumpingShare = 0.12, kLeastJumpingShare = 0.04;
  static constexpr double kUpwardFrom = 0.3;  // Raising a column settles more than lowering it, so dives lean that way.
  static constexpr std::size_t kMostStoredBytes = 1 << 27;

  double float_limit() const { return limit_ < highest_cost_ ? double(limit_) + kLimitMargin : Simplex::kInfinity; }
  const std::vector<Whole>* live_witness() const {
    if (!witness || program_.cost(*witness) > limit_) return nullptr;
    for (int column = 0; column < program_.width(); ++column)
      if ((*witness)[column] < box_.low[column] || (*witness)[column] > box_.high[column]) return nullptr;
    return &*witness;
  }

  bool has_witness(const Waiting& node) const {
    const auto has = [&](const Box::Change& change) { return has_witness(change); };
    return witness && has(node.child.change) && std::ranges::all_of(node.path, has);
  }
  bool has_witness(const Box::Change& change) const {
    return change.low <= (*witness)[change.column] && (*witness)[change.column] <= change.high;
  }

  Waiting waiting(Frame& frame) const {
    return {frame.child, {path_.begin(), path_.begin() + frame.depth}, std::move(frame.basis)};
  }

  // One solve of the relaxation, and what follows from it.
  void process_node(Budget& budget) {
    const bool held = live_witness();
    const Simplex::Status status = node_bound_ > limit_ ? Simplex::kAboveLimit : relax(budget);
    if (held) require(node_bound_ <= program_.cost(*witness), "the bound from the duals");
    is_node_open_ = node_bound_ <= limit_;
    if (!is_node_open_ || status == Simplex::kInterrupted) return;
    if (path_.empty() && status == Simplex::kOptimal) root_duals_.emplace(dual_bound_, box_.low, box_.high, latest_);
    if (proof_)
      prove_fixings(dual_bound_, *latest_, box_.low, box_.high, path_.empty() ? nullptr : entered_.node.get());
    dual_bound_.for_each_fixing(limit_, box_.low, box_.high, [&](const Box::Change& change) { box_.narrow(change); });
    is_node_open_ = box_.propagate();
    if (held) require(is_node_open_ && live_witness(), "a fixing by reduced costs");
    if (!is_node_open_) return;
    if (path_.empty()) {
      root_low_ = box_.low;
      root_high_ = box_.high;
    }
    if (status != Simplex::kOptimal) return split_any_column();
    if (!collect_fractional()) return;
    if (fractional_.empty()) return try_point();
    if (path_.empty() || std::exchange(has_jumped_, false)) {
      relaxed.assign(simplex_.values().begin(), simplex_.values().begin() + program_.width());
      jumping_work_ += work() - jumped_at_;
      work_ += 10 * program_.width();
      if (consider(rounded_by_locks(program_, box_, simplex_.values(), fractional_))) return;
      if (diving_work_ < diving_share * double(work() - diving_work_)) return diver_.begin();
    }
    if (!has_branched() && cuts_.run_round(fractional_, float_limit() - simplex_.objective(), live_witness())) return;
    branch(budget);
  }

  // One solve of the relaxation in a dive. Once that ends, the node is taken up again.
  void dive(Budget& budget) {
    const std::int64_t before = work(), found = solutions;
    const Simplex::Status status = simplex_.solve(box_.low, box_.high, float_limit(), most_pivots(false), budget);
    bool goes_on = status == Simplex::kInterrupted;
    if (status == Simplex::kOptimal && collect_fractional()) {
      work_ += 2 * program_.width();
      if (fractional_.empty()) consider(nearest_point(box_, simplex_.values()));
      goes_on = !fractional_.empty() && diver_.descend(fractional_);
    } else if (!goes_on) {
      goes_on = diver_.backtrack();
    }
    if (!goes_on) diver_.end();
    diving_work_ += work() - before;
    if (!goes_on && solutions > found) diving_work_ /= 2;
  }

  std::int64_t most_pivots(bool at_root) const {
    return 1000 + (at_root ? 20 : 2) * std::int64_t{program_.height() + program_.width()};
  }

  // Raises `node_bound_` by the duals, above the limit if they show that the node has no point.
  Simplex::Status relax(Budget& budget) {
    for (double limit = float_limit();; limit = Simplex::kInfinity) {
      const Simplex::Status status = simplex_.solve(box_.low, box_.high, limit, most_pivots(path_.empty()), budget);
      if (status == Simplex::kInterrupted && !path_.empty()) return status;
      if (status == Simplex::kInfeasible && dual_bound_.compute(simplex_.ray(), box_, false, work_) > 0) {
        node_bound_ = limit_ + 1;
        if (proof_) keep_duals(false, node_bound_);
        return status;
      }
      if (const double distance = std::exchange(entered_.distance, 0); distance > 0)
        brancher_.learn(entered_.change.column, entered_.upward, distance,
                        simplex_.objective() - entered_.parent_objective);
      const Wide bound = dual_bound_.compute(simplex_.duals(), box_, true, work_);
      if (proof_) keep_duals(true, bound);
      node_bound_ = std::max(node_bound_, bound);
      if (status != Simplex::kAboveLimit || node_bound_ > limit_) return status;
    }
  }

  SATMAX_PROOF void keep_duals(bool priced, Wide bound) {
    latest_ = proof_->keep(dual_bound_.duals(priced, bound), path_.empty());
    if (auto& held = entered_.node->duals; !priced || !held || bound > held->bound) held = latest_;
    if (priced && path_.empty()) best_at_root_ = entered_.node->duals;
  }
  // Of those that the duals make in their box, the ones that are news to the node, or without one to the root.
  SATMAX_PROOF void prove_fixings(const DualBound& bound, const TreeProof::Duals& duals, const std::vector<Whole>& low,
                                  const std::vector<Whole>& high, TreeProof::Node* node) {
    std::vector<Box::Change> changes;
    bound.for_each_fixing(limit_, low, high, [&](const Box::Change& change) {
      if (change.low > root_low_[change.column] || change.high < root_high_[change.column]) changes.push_back(change);
    });
    proof_->fix(node, duals, changes);
  }

  // False if the solution has left the box, so that the relaxation must be solved again.
  bool collect_fractional() {
    fractional_.clear();
    for (int column = 0; column < program_.width(); ++column) {
      const double value = simplex_.value(column);
      if (value < double(box_.low[column]) - kWholeTolerance || value > double(box_.high[column]) + kWholeTolerance)
        return false;
      if (simplex_.slot_of(column) >= 0 && std::abs(value - std::round(value)) > kWholeTolerance)
        fractional_.push_back(column);
    }
    return true;
  }

  // The solution looks whole. If the duals cannot show that it is the node's best, branching must.
  void try_point() {
    consider(nearest_point(box_, simplex_.values()));
    is_node_open_ = node_bound_ <= limit_;
    if (is_node_open_) split_any_column();
  }

  bool consider(const std::vector<Whole>& point) {
    const Wide cost = program_.cost(point);
    if (cost > limit_ || !std::ranges::all_of(program_.rows, [&](auto& row) { return row.holds(point); })) return false;
    best = point;
    limit_ = cost - 1;
    ++solutions;
    return true;
  }

  // Where floating point gives no guidance. A column is halved.
  void split_any_column() {
    const int chosen = widest_column(program_, box_);
    if (chosen < 0) {
      consider(box_.low);
      is_node_open_ = false;
      return;
    }
    const Whole middle = box_.low[chosen] + (box_.high[chosen] - box_.low[chosen]) / 2;
    const bool upward = simplex_.value(chosen) > double(middle) + 0.5;
    descend(child(chosen, middle, upward, 0, 0), child(chosen, middle, !upward, 0, 0));
  }

  void branch(Budget& budget) {
    const double objective = simplex_.objective(), limit = float_limit();
    const auto choice = brancher_.choose(fractional_, simplex_, limit,
                                         std::min(limit - objective, 1 + std::abs(objective) / 10), budget);
    if (choice.column < 0) return;
    const double value = simplex_.value(choice.column), part = value - std::floor(value);
    const Whole below =
        std::clamp<Whole>(Whole(std::floor(value)), box_.low[choice.column], box_.high[choice.column] - 1);
    const Child lower = child(choice.column, below, false, choice.is_probed ? 0 : part, choice.gains[0]);
    const Child upper = child(choice.column, below, true, choice.is_probed ? 0 : 1 - part, choice.gains[1]);
    // A child that seems infeasible goes first: it is closed at once, and the search goes on in the other.
    const auto seems_infeasible = [&](const Child& child) { return choice.is_probed && !(child.estimate < limit); };
    is_refuting_ = seems_infeasible(lower) || seems_infeasible(upper);
    if (is_refuting_ ? seems_infeasible(upper) : part > kUpwardFrom) {
      descend(upper, lower);
    } else {
      descend(lower, upper);
    }
  }

  Child child(int column, Whole below, bool upward, double distance, double gain) {
    const Box::Change change{column, upward ? below + 1 : box_.low[column], upward ? box_.high[column] : below};
    return {
        change,
        node_bound_,
        simplex_.objective(),
        distance > kWholeTolerance ? distance : 0,
        simplex_.objective() + gain,
        upward,
        proof_ ? std::make_shared<TreeProof::Node>(*proof_, entered_.node, proof_->literal(column, upward)) : nullptr};
  }

  void descend(const Child& first, const Child& second) {
    if (!has_branched()) {
      root_bound_ = node_bound_;
      root_trail_size_ = box_.trail.size();
      jumping_work_ = 0;
      dive_began_at_ = work();
    }
    if (proof_) entered_.node->is_split = true;
    frames_.push_back({second, box_.trail.size(), path_.size(), simplex_.basis()});
    enter(first);
  }

  void enter(const Child& child) {
    const bool held = live_witness() && has_witness(child.change);
    ++nodes;
    entered_ = child;
    node_bound_ = child.bound;
    path_.push_back(child.change);
    is_node_open_ = child.bound <= limit_ && box_.narrow(child.change) && box_.propagate();
    if (held) require(is_node_open_ && live_witness(), "propagation in the tree");
  }

  void next_node() {
    const bool may_jump =
        !std::exchange(is_refuting_, false) && ++backtracks_ > patience_ && open_.bytes < kMostStoredBytes;
    if (frames_.empty() || may_jump) return jump();
    const Frame frame = std::move(frames_.back());
    frames_.pop_back();
    box_.undo_to(frame.trail_size);
    path_.resize(frame.depth);
    enter(frame.child);
    if (is_node_open_) simplex_.restore(frame.basis);
  }

  // A jump costs many pivots, so the dives grow longer until jumps are a small part of the work.
  void jump() {
    for (Frame& frame : frames_)
      if (frame.child.bound <= limit_) open_.push(waiting(frame));
    if (!frames_.empty()) {
      const double share =
          double(std::exchange(jumping_work_, 0)) / double(work() - std::exchange(dive_began_at_, work()) + 1);
      if (share > kMostJumpingShare) patience_ = std::min<std::int64_t>(2 * patience_ + 1, 1 << 20);
      if (share < kLeastJumpingShare) patience_ /= 2;
    }
    frames_.clear();
    backtracks_ = 0;
    if (!open_.empty() && open_.bound() > limit_) open_.clear();
    if (open_.empty()) return;
    jumped_at_ = work();
    has_jumped_ = true;
    Waiting next = open_.pop();
    box_.undo_to(root_trail_size_);
    if (fix_at_root() || box_.low != root_low_ || box_.high != root_high_) {
      bool feasible = true;
      for (int column = 0; column < program_.width(); ++column)
        feasible &= box_.narrow({column, root_low_[column], root_high_[column]});
      if (!(box_.propagate() && feasible)) return open_.clear();
      root_low_ = box_.low;
      root_high_ = box_.high;
      root_trail_size_ = box_.trail.size();
    }
    path_ = std::move(next.path);
    bool feasible = true;
    for (const Box::Change& change : path_) feasible &= box_.narrow(change);
    if (box_.propagate() && feasible) enter(next.child);
    if (is_node_open_) simplex_.restore(next.basis);
  }

  // A lower limit lets the root's duals fix more. Says whether the limit was new.
  bool fix_at_root() {
    if (!root_duals_ || !has_branched() || *root_bound_ > limit_ || std::exchange(fixed_for_, limit_) == limit_)
      return false;
    const auto& [duals, low, high, kept] = *root_duals_;
    if (proof_) prove_fixings(duals, *kept, low, high, nullptr);
    duals.for_each_fixing(limit_, low, high, [&](const Box::Change& change) {
      root_low_[change.column] = std::max(root_low_[change.column], change.low);
      root_high_[change.column] = std::min(root_high_[change.column], change.high);
    });
    return true;
  }

  IntegerProgram program_;  // With the cuts.
  Random random_;
  Box box_;
  Simplex simplex_;
  DualBound dual_bound_;
  RootCuts cuts_;
  Brancher brancher_;
  Diver diver_;
  std::int64_t work_ = 0, diving_work_ = 0;
  Wide limit_ = 0, highest_cost_ = 0;
  std::optional<TreeProof> proof_;  // It outlives the nodes.
  TreeProof::SharedDuals latest_, best_at_root_;

  std::vector<Whole> root_low_, root_high_;
  std::optional<Wide> root_bound_, fixed_for_;
  // With their box.
  std::optional<std::tuple<DualBound, std::vector<Whole>, std::vector<Whole>, TreeProof::SharedDuals>> root_duals_;
  std::size_t root_trail_size_ = 0;

  bool is_node_open_, is_refuting_ = false;
  Wide node_bound_ = 0;
  Child entered_{};
  std::vector<int> fractional_;
  std::vector<Box::Change> path_;
  std::vector<Frame> frames_;

  OpenNodes open_;
  std::int64_t backtracks_ = 0, patience_ = 0, jumped_at_ = 0, jumping_work_ = 0, dive_began_at_ = 0;
  bool has_jumped_ = false;
  bool owes_witness_ = true;  // False while the witness lies in the nodes of another tree.
};

}  // namespace satmax
