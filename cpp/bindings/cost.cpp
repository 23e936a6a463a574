#include "problem/cost.hpp"
#include "bindings/python.hpp"

SATMAX_MODULE(_cost) {
  module.def("cnf_cost", &cnf_cost, ReleaseGil());
  module.def("rows_hold", &rows_hold, ReleaseGil());
  module.def("cnf_total", [](const Cnf& cnf) { return cnf.total(); });
}
