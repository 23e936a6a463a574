#include "lp/tree.hpp"
#include "bindings/integer_program.hpp"

SATMAX_MODULE(_tree) {
  Budget::price = 2.8;
  nb::class_<Gift>(module, "Gift").def_ro("bound", &Gift::bound);
  nb::class_<Tree>(module, "Tree")
      .def(nb::init<const ProgramArrays&, std::uint64_t, int>())
      .def("search", &Tree::search, ReleaseGil())
      .def("set_witness", [](Tree& tree, Span<Whole> point) { tree.witness.emplace(point.begin(), point.end()); })
      .def("set_proof", &Tree::set_proof, KeepArgument())
      .def("donate", &Tree::donate)
      .def("adopt", &Tree::adopt)
      .def("prove_root_above", &Tree::prove_root_above)
      .def("best", [](const Tree& tree) { return tree.best; })
      .def("relaxed", [](const Tree& tree) { return tree.relaxed; })
      .def("root_box", &Tree::root_box)
      .def_prop_ro("bound", &Tree::bound)
      .def_prop_ro("finished", &Tree::finished)
      .def_prop_ro("has_branched", &Tree::has_branched)
      .def_prop_ro("work", &Tree::work)
      .def_prop_ro("pivots", &Tree::pivots)
      .def_rw("diving_share", &Tree::diving_share)
      .def_ro("nodes", &Tree::nodes)
      .def_ro("solutions", &Tree::solutions);
}
