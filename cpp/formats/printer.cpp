// Prints clauses as lines of text. Python writes the header and chooses the dialect (satmax/formats/writing.py).
#include <nanobind/stl/string.h>

#include <charconv>

#include "problem/clauses.hpp"

namespace satmax {
namespace {

template <class Integer>
void print_integer(std::string& text, Integer number) {
  char digits[20];
  text.append(digits, std::to_chars(digits, digits + sizeof digits, number).ptr);
}

void print_weight(std::string& text, const Clauses& clauses, std::size_t index, std::size_t places) {
  if (clauses.flags[index] & Clauses::kIsNegative) text += '-';
  const auto start = text.size();
  print_integer(text, clauses.weights[index]);
  if (!places) return;
  if (text.size() - start <= places) text.insert(start, places + 1 - (text.size() - start), '0');
  text.insert(text.size() - places, 1, '.');
  while (text.back() == '0') text.pop_back();
  if (text.back() == '.') text.pop_back();
}

nb::bytes print_clauses(nb::handle source, std::size_t first, std::size_t last, bool weighted, const std::string& hard,
                        std::size_t places) {
  const Clauses clauses(source);
  std::string text;
  for (auto index = first; index < std::min(last, clauses.size()); ++index) {
    // A not-all-equal clause is the clause and its mirror image. At most one of them fails, unless they are empty.
    const bool mirrored = clauses.flags[index] & Clauses::kIsNae && !clauses[index].empty();
    for (int sign = 1; sign >= (mirrored ? -1 : 1); sign -= 2) {
      if (weighted) {
        clauses.flags[index] & Clauses::kIsHard ? void(text += hard) : print_weight(text, clauses, index, places);
        text += ' ';
      }
      for (int literal : clauses[index]) print_integer(text, sign * literal), text += ' ';
      text += "0\n";
    }
  }
  return nb::bytes(text.data(), text.size());
}

nb::bytes print_edges(nb::handle source, std::size_t first, std::size_t last, std::size_t places) {
  const Clauses clauses(source);
  std::string text;
  for (auto index = first; index < std::min(last, clauses.size()); ++index) {
    for (int literal : clauses[index]) print_integer(text, std::abs(literal)), text += ' ';
    print_weight(text, clauses, index, places);
    text += '\n';
  }
  return nb::bytes(text.data(), text.size());
}

}  // namespace
}  // namespace satmax

NB_MODULE(_printer, module) {
  module.def("print_clauses", &satmax::print_clauses);
  module.def("print_edges", &satmax::print_edges);
}
