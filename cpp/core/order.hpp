// Two orders in which to decide variables.
#pragma once

#include "base/common.hpp"

namespace satmax {

// VSIDS: variables by decaying activity, in a binary heap (Moskewicz and others 2001; Een and Sorensson 2003).
class Vsids {
  static constexpr int kAbsent = -1;
  static constexpr double kDecay = 0.93, kRescaleAbove = 1e100;

  std::vector<double> activity_;
  std::vector<int> heap_, place_;
  double step_ = 1;

 public:
  void add_variable() {
    activity_.push_back(0);
    place_.push_back(kAbsent);
  }
  void release(int variable) {
    if (place_[variable] != kAbsent) return;
    heap_.push_back(variable);
    rise(variable, int(heap_.size()) - 1);
  }
  void bump(int variable) {
    activity_[variable] += step_;
    if (activity_[variable] > kRescaleAbove) {
      for (double& activity : activity_) activity /= kRescaleAbove;
      step_ /= kRescaleAbove;
    }
    if (place_[variable] != kAbsent) rise(variable, place_[variable]);
  }
  void decay() { step_ /= kDecay; }

  double activity(int variable) const { return activity_[variable]; }
  bool empty() const { return heap_.empty(); }
  int top() const { return heap_[0]; }
  int pop() {
    const int top = heap_[0], last = heap_.back(), size = int(heap_.size()) - 1;
    heap_.pop_back();
    int at = 0;
    for (int child = 1; child < size; child = 2 * at + 1) {
      child += child + 1 < size && activity_[heap_[child + 1]] > activity_[heap_[child]];
      if (activity_[heap_[child]] <= activity_[last]) break;
      put(heap_[child], at);
      at = child;
    }
    if (size) put(last, at);
    place_[top] = kAbsent;
    return top;
  }

 private:
  void put(int variable, int at) {
    heap_[at] = variable;
    place_[variable] = at;
  }
  void rise(int variable, int at) {
    while (at > 0 && activity_[heap_[(at - 1) / 2]] < activity_[variable]) {
      put(heap_[(at - 1) / 2], at);
      at = (at - 1) / 2;
    }
    put(variable, at);
  }
};

// VMTF: variables by how lately they were bumped, in a list (Ryan 2004; Biere and Froehlich 2015). A call that assigns
// every variable and meets few conflicts costs far less here than in the heap.
class Vmtf {
  static constexpr int kNone = -1;
  struct Link {
    int older, newer;
    std::int64_t stamp;
  };

  std::vector<Link> links_;
  int oldest_ = kNone, newest_ = kNone, cursor_ = kNone;
  std::int64_t lowest_stamp_ = 0, highest_stamp_ = 0, cursor_stamp_ = 0;

 public:
  // A new variable goes to the far end.
  void add_variable() {
    const int variable = int(links_.size());
    links_.push_back({kNone, oldest_, --lowest_stamp_});
    if (oldest_ == kNone) {
      newest_ = variable;
    } else {
      links_[oldest_].older = variable;
    }
    oldest_ = variable;
    rewind();
  }
  void release(int variable) {
    if (links_[variable].stamp > cursor_stamp_) point_at(variable);
  }
  // The variable must be assigned, or `rewind` must follow.
  void bump(int variable) {
    Link& link = links_[variable];
    if (variable == newest_) return;
    if (variable == cursor_) point_at(link.newer);
    links_[link.newer].older = link.older;
    if (link.older == kNone) {
      oldest_ = link.newer;
    } else {
      links_[link.older].newer = link.newer;
    }
    link = {newest_, kNone, ++highest_stamp_};
    links_[newest_].newer = variable;
    newest_ = variable;
  }
  void rewind() {
    if (newest_ != kNone) point_at(newest_);
  }
  std::int64_t stamp(int variable) const { return links_[variable].stamp; }

  // Some variable must be free. None newer than the cursor is.
  template <class IsAssigned>
  int next(IsAssigned is_assigned) {
    int variable = cursor_;
    while (is_assigned(variable)) variable = links_[variable].older;
    point_at(variable);
    return variable;
  }

 private:
  void point_at(int variable) {
    cursor_ = variable;
    cursor_stamp_ = links_[variable].stamp;
  }
};

}  // namespace satmax
