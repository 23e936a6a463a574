// The proof writer as Python sees it. The stub describes each method.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "contract/proof_writer.hpp"
#include "contract/python.hpp"

namespace satmax {
namespace {

using Literals = const std::vector<int>&;

void continue_from(ProofWriter& writer, const ProofWriter& parent) {
  writer.names = parent.names;
  writer.spellings = parent.spellings;
  writer.new_names = parent.new_names;
  writer.variables = parent.variables;
  writer.objective = parent.objective;
  writer.rewriting = parent.rewriting;
  writer.offset = parent.offset;
  writer.improving = parent.improving;
  writer.best = parent.best;
  writer.last_id = parent.last_id;
}

void adopt(ProofWriter& writer, const Cnf& cnf, const Input<std::int64_t>& names) {
  writer.new_names += writer.variables - std::ssize(writer.names);
  writer.names.assign(names.data(), names.data() + names.size());
  writer.variables = cnf.variables;
  writer.objective.clear();
  for (int index = 0; index < cnf.clauses; ++index) {
    const auto clause = cnf.clause(index);
    if (!cnf.is_hard(index))
      writer.objective.emplace_back(cnf.weights[index], clause.size() == 1 ? clause[0] : writer.new_variable());
  }
  if (writer.variables != std::ssize(writer.names)) throw std::invalid_argument("one name per variable and selector");
}

}  // namespace
}  // namespace satmax

NB_MODULE(_proof, module) {
  using namespace satmax;
  using namespace nb::literals;
  nb::class_<ProofWriter>(module, "ProofWriter")
      .def(nb::init<int, std::int64_t>())
      .def_rw("spellings", &ProofWriter::spellings)
      .def_rw("rewriting", &ProofWriter::rewriting)
      .def_rw("offset", &ProofWriter::offset)
      .def_rw("last_id", &ProofWriter::last_id)
      .def_rw("error", &ProofWriter::error)
      .def("continue_from", &continue_from)
      .def("adopt", &adopt)
      .def("names_of",
           [](const ProofWriter& writer, const Input<std::int32_t>& literals) {
             std::vector<std::int64_t> names;
             for (int literal : to_span(literals)) names.push_back(writer.name_of(literal));
             return to_array(std::move(names));
           })
      .def("new_variable", &ProofWriter::new_variable)
      .def("clause", [](ProofWriter& writer, Literals literals) { return writer.clause(literals); })
      .def("implication", [](ProofWriter& writer, Literals conditions,
                             Literals consequences) { return writer.implication(conditions, consequences); })
      .def(
          "sum", [](ProofWriter& writer, const Multiples& parts, Wide divisor) { return writer.sum(parts, divisor); },
          "multiples"_a, "divisor"_a = 1)
      .def("weakened", &ProofWriter::weakened, "source"_a, "terms"_a, "bound"_a, "divisor"_a = 1)
      .def("define_parity", &ProofWriter::define_parity)
      .def("clause_of_names",
           [](ProofWriter& writer, const std::vector<std::int64_t>& names) { return writer.clause_of_names(names); })
      .def("define", &ProofWriter::define)
      .def("at_most_one", [](ProofWriter& writer, Literals literals) { return writer.at_most_one(literals); })
      .def("below", &ProofWriter::below)
      .def("define_guard", &ProofWriter::define_guard)
      .def("forget", [](ProofWriter& writer, const std::vector<Id>& ids) { writer.forget(ids); })
      .def("put", [](ProofWriter& writer, const std::string& text) { writer.put(text); })
      .def("put_names",
           [](ProofWriter& writer, const Input<std::int64_t>& names) {
             for (std::int64_t name : to_span(names)) writer.put_name(name);
           })
      .def("flush", &ProofWriter::flush)
      .def("seal", &ProofWriter::seal);
}
