// The exact cost on the user's clauses. Every answer passes through here, so it shares no state with any engine.
#include <stdexcept>

#include "problem/clauses.hpp"

namespace satmax {
namespace {

// Stopping early in a clause costs a mispredicted branch, so it is tried only after this many literals.
constexpr int kLiteralsBeforeStopping = 8;

nb::tuple evaluate_clauses(nb::handle source, Input<bool> values) {
  const Clauses clauses(source);
  const auto assignment = to_span(values);
  Wide cost = 0;
  std::vector<std::int64_t> violated_soft, violated_hard;
  {
    nb::gil_scoped_release released;
    std::int64_t soft_count = 0, hard_count = 0;
    for (std::size_t index = 0; index < clauses.size(); ++index) {
      bool some_true = false, some_false = false;
      for (int seen = 0; int literal : clauses[index]) {
        if (std::size_t(std::abs(literal)) > assignment.size()) throw std::invalid_argument("assignment too short");
        some_true |= is_true(literal, assignment);
        some_false |= !is_true(literal, assignment);
        if (++seen % kLiteralsBeforeStopping == 0 && some_true && some_false) break;
      }
      const auto flags = clauses.flags[index];
      const bool satisfied = some_true && (some_false || !(flags & Clauses::kIsNae));
      if (flags & Clauses::kIsHard) {
        if (!satisfied) violated_hard.push_back(hard_count);
        ++hard_count;
        continue;
      }
      if (!satisfied) {
        violated_soft.push_back(soft_count);
        cost += flags & Clauses::kIsNegative ? -Wide{clauses.weights[index]} : Wide{clauses.weights[index]};
      }
      ++soft_count;
    }
  }
  return nb::make_tuple(cost, to_array(std::move(violated_soft)), to_array(std::move(violated_hard)));
}

}  // namespace
}  // namespace satmax

NB_MODULE(_evaluation, module) { module.def("evaluate_clauses", &satmax::evaluate_clauses); }
