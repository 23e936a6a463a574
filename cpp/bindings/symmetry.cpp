// The search for symmetries, as Python sees it. The stub describes each function.

#include "bindings/python.hpp"
#include "problem/cnf.hpp"
#include "symmetry/automorphisms.hpp"

SATMAX_MODULE(_symmetry) {
  Budget::price = 3;
  using Numbers = Span<std::int32_t>;
  nb::class_<Automorphisms>(module, "Automorphisms")
      .def(nb::init<Span<std::int64_t>, Numbers, Numbers, Numbers, Span<double>>(), ReleaseGil())
      .def(
          "run", [](Automorphisms& self, Budget budget) { return self.run(budget); }, ReleaseGil())
      .def_prop_ro("bits", [](const Automorphisms& self) { return self.group.bits; })
      .def("ranks", [](const Automorphisms& self) { return self.group.ranks; })
      .def("families", [](const Automorphisms& self) { return self.group.families(); })
      .def("generators",
           [](const Automorphisms& self) {
             std::vector<std::int32_t> variables, images;
             std::vector<std::int64_t> starts{0};
             for (const Permutation& moves : self.group.generators) {
               for (auto [literal, image] : moves)
                 variables.push_back(signed_literal(literal)), images.push_back(signed_literal(image));
               starts.push_back(std::ssize(images));
             }
             return std::tuple(starts, variables, images);
           })
      .def("pairs",
           [](const Automorphisms& self) {
             std::vector<std::int32_t> literals;
             for (const Group::Pair& pair : self.group.pairs)
               literals.insert(literals.end(), {signed_literal(pair.leader), signed_literal(pair.follower)});
             return literals;
           })
      .def("path", [](const Automorphisms& self, std::size_t pair,
                      Budget budget) { return self.group.path(self.group.pairs.at(pair), budget); })
      .def(
          "maximised",
          [](const Automorphisms& self, Span<bool> given, Budget budget) {
            Mask values(given.begin(), given.end());
            return self.group.maximise(values, budget) ? std::optional(values) : std::nullopt;
          },
          ReleaseGil());
}
