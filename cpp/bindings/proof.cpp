// The proof writer as Python sees it. The stub describes each method.

#include "bindings/python.hpp"
#include "proof/writer.hpp"

SATMAX_RETURN_LISTS(satmax::Id);

SATMAX_MODULE(_proof) {
  nb::class_<ProofWriter>(module, "ProofWriter")
      .def(nb::init<int, std::int64_t>())
      .def_rw("spellings", &ProofWriter::spellings)
      .def_rw("rewriting", &ProofWriter::rewriting)
      .def_rw("offset", &ProofWriter::offset)
      .def_rw("last_id", &ProofWriter::last_id)
      .def_rw("error", &ProofWriter::error)
      .def("continue_from", &ProofWriter::continue_from)
      .def("adopt", &ProofWriter::adopt)
      .def("names_of",
           [](const ProofWriter& writer, Span<std::int32_t> literals) {
             std::vector<std::int64_t> names;
             for (int literal : literals) names.push_back(writer.name_of(literal));
             return to_array(std::move(names));
           })
      .def("new_variable", &ProofWriter::new_variable)
      .def("clause", [](ProofWriter& writer, Span<int> literals) { return writer.clause(literals); })
      .def("implication", &ProofWriter::implication)
      .def(
          "sum", [](ProofWriter& writer, const Multiples& parts, Wide divisor) { return writer.sum(parts, divisor); },
          "multiples"_a, "divisor"_a = 1)
      .def("weakened", &ProofWriter::weakened, "source"_a, "terms"_a, "bound"_a, "divisor"_a = 1)
      .def("define_parity", &ProofWriter::define_parity)
      .def("clause_of_names", &ProofWriter::clause_of_names)
      .def("define", &ProofWriter::define)
      .def("at_most_one", &ProofWriter::at_most_one)
      .def("below", &ProofWriter::below)
      .def("define_guard", &ProofWriter::define_guard)
      .def("forget", [](ProofWriter& writer, Span<Id> ids) { writer.forget(ids); })
      .def("put", [](ProofWriter& writer, const std::string& text) { writer.put(text); })
      .def("put_names",
           [](ProofWriter& writer, Span<std::int64_t> names) {
             for (std::int64_t name : names) writer.put_name(name);
           })
      .def("flush", &ProofWriter::flush)
      .def("seal", &ProofWriter::seal);
}
