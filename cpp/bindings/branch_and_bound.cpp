#include "bindings/python.hpp"
#include "trees/tree.hpp"

SATMAX_MODULE(_branch_and_bound) {
  Budget::price = 5.2;
  module.attr("MOST_VARIABLES") = kMostVariables;
  const auto bind = [&]<class Bound>(nb::class_<Bound> type) {
    type.def(nb::init<const Cnf&, bool>(), ReleaseGil())
        .def("start", &Bound::start)
        .def("set_witness", [](Bound& tree, Span<bool> assignment) { tree.witness.emplace(assignment); })
        .def("set_proof", [](Bound& tree, ProofWriter& writer, const Cnf& cnf) { tree.proof.emplace(writer, cnf); })
        .def("proved",
             [](const Bound& tree) {
               const PassProof& proof = tree.proof.value();
               return nb::make_tuple(nb::make_tuple(1, proof.reached), nb::make_tuple(proof.target, proof.refutation));
             })
        .def_rw("is_certified", &Bound::is_certified)
        .def("search", &Bound::search, ReleaseGil())
        .def("first_choice", &Bound::first_choice, ReleaseGil())
        .def("donate", &Bound::donate)
        .def("best", [](const Bound& tree) { return tree.best; })
        .def_prop_ro("bound", &Bound::bound)
        .def_ro("done", &Bound::done)
        .def_ro("nodes", &Bound::nodes)
        .def_ro("solutions", &Bound::solutions);
  };
  bind(nb::class_<Tree<std::int64_t>>(module, "Tree"));
  bind(nb::class_<Tree<Wide>>(module, "WideTree"));
}
