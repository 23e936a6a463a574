#include "flips/replicas.hpp"
#include "bindings/python.hpp"

SATMAX_MODULE(_replicas) {
  Budget::price = 1.7;
  module.attr("REPLICAS") = kReplicas;
  const auto bind = [&]<class Self>(nb::class_<Self> replicas) {
    using Ends = Span<std::int64_t>;
    replicas.def(nb::init<int, Ends, Ends, Ends, double, std::uint64_t, int>(), ReleaseGil())
        .def("reset", &Self::reset, ReleaseGil())
        .def("sweep", &Self::sweep, ReleaseGil())
        .def("graft", &Self::crossover, ReleaseGil())
        .def("copy", &Self::copy)
        .def("cuts", &Self::cuts, ReleaseGil())
        .def("best", [](const Self& self) { return self.best; })
        .def("adopt", [](Self& self, Span<bool> sides) { self.best.assign(sides.begin(), sides.end()); });
  };
  bind(nb::class_<Replicas<std::int16_t>>(module, "Replicas16"));
  bind(nb::class_<Replicas<std::int32_t>>(module, "Replicas32"));
}
