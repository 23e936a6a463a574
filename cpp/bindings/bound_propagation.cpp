#include "formats/programs/bound_propagation.hpp"
#include "bindings/python.hpp"

template <class Item>
using Pairs = nb::ndarray<Item, nb::shape<-1, 2>, nb::c_contig, nb::device::cpu>;

SATMAX_MODULE(_bound_propagation) {
  const auto propagate = [](Span<std::int64_t> starts, Span<std::int64_t> columns, Span<double> values,
                            Span<double> bounds, Span<bool> conditional, Span<bool> open,
                            const Pairs<const bool>& movable, const Pairs<double>& ends) {
    BoundPropagation done({starts,
                           columns,
                           values,
                           bounds,
                           conditional,
                           open,
                           {movable.data(), movable.size()},
                           {ends.data(), ends.size()}});
    done.run();
    return std::pair(std::move(done.implied), std::move(done.reasons));
  };
  module.def("propagate", propagate, ReleaseGil());
}
