// The pieces of a formula and their diagrams, as Python sees them. The stub describes each function.

#include "bindings/python.hpp"
#include "decoding/compiler.hpp"
#include "decoding/counting.hpp"
#include "decoding/meshes.hpp"
#include "decoding/network.hpp"
#include "decoding/pieces.hpp"

SATMAX_MODULE(_diagrams) {
  Budget::price = 7;
  module.attr("NEVER") = Diagram::kNever;
  nb::class_<Diagram>(module, "Diagram")
      .def("variables", [](const Diagram& self) { return self.variables; })
      .def("nodes", &Diagram::nodes)
      .def("symmetries", &Diagram::symmetries)
      .def("least_given", &Diagram::least_given)
      .def("lightest", &Diagram::lightest);
  module.def("lie_in_meshes", &lie_in_meshes, ReleaseGil());
  module.def("connected_pieces", &connected_pieces, ReleaseGil());
  module.def("find_pieces", &find_pieces, ReleaseGil());
  module.def("count_piece", &count_piece, ReleaseGil());
  module.def("compile_piece", &compile_piece, ReleaseGil());
  module.def("compile_network", &compile_network, ReleaseGil());
}
