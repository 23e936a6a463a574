#include "flips/local_search.hpp"
#include "bindings/python.hpp"

SATMAX_MODULE(_local_search) {
  Budget::price = 7;
  nb::class_<LocalSearch>(module, "LocalSearch")
      .def(nb::init<const Cnf&, std::uint64_t>(), KeepArgument())
      .def("restart", &LocalSearch::restart)
      .def("adopt", &LocalSearch::adopt)
      .def("prepare", &LocalSearch::prepare, ReleaseGil())
      .def("retreat", &LocalSearch::retreat, ReleaseGil())
      .def("weighting", &LocalSearch::weighting, ReleaseGil())
      .def("exchange", &LocalSearch::exchange, ReleaseGil())
      .def("anneal", &LocalSearch::anneal, ReleaseGil())
      .def("ripple", &LocalSearch::ripple, ReleaseGil())
      .def("best", [](const LocalSearch& self) { return self.best; })
      .def_ro("best_cost", &LocalSearch::best_cost)
      .def_ro("round_cost", &LocalSearch::round_cost)
      .def_ro("light_count", &LocalSearch::light_count)
      .def_ro("flips", &LocalSearch::flips)
      .def_ro("work", &LocalSearch::work)
      .def_ro("improved_at", &LocalSearch::improved_at);
}
