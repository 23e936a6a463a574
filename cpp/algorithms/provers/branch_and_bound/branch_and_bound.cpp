// The kernel of branch and bound.

#include "algorithms/provers/branch_and_bound/tree.hpp"
#include "contract/python.hpp"

namespace satmax {
namespace {

template <class Cost>
void bind(nb::module_& module, const char* name) {
  using Bound = Tree<Cost>;
  nb::class_<Bound>(module, name)
      .def(nb::init<const Cnf&, bool>(), ReleaseGil())
      .def("start", [](Bound& tree, Wide target, Input<std::int32_t> cube) { tree.start(target, to_span(cube)); })
      .def("set_witness", [](Bound& tree, const Input<bool>& assignment) { tree.witness.emplace(assignment); })
      .def("set_proof", [](Bound& tree, ProofWriter& writer, const Cnf& cnf) { tree.proof.emplace(writer, cnf); })
      .def("proved",
           [](const Bound& tree) {
             const PassProof& proof = tree.proof.value();
             return nb::make_tuple(nb::make_tuple(1, proof.reached), nb::make_tuple(proof.target, proof.refutation));
           })
      .def_rw("is_certified", &Bound::is_certified)
      .def("search", &Bound::search, ReleaseGil())
      .def("first_choice", &Bound::first_choice, ReleaseGil())
      .def("donate",
           [](Bound& tree) {
             auto [cube, share] = tree.donate();
             return nb::make_tuple(to_array(std::move(cube)), share);
           })
      .def("best", [](const Bound& tree) { return to_assignment(tree.best); })
      .def_prop_ro("bound", &Bound::bound)
      .def_ro("done", &Bound::done)
      .def_ro("nodes", &Bound::nodes)
      .def_ro("solutions", &Bound::solutions);
}

}  // namespace
}  // namespace satmax

NB_MODULE(_branch_and_bound, module) {
  satmax::Budget::price = 5.2;
  module.attr("MOST_VARIABLES") = satmax::kMostVariables;
  satmax::bind<std::int64_t>(module, "Tree");
  satmax::bind<satmax::Wide>(module, "WideTree");
}
