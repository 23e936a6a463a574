// Prints clauses as lines of text. Python writes the header and chooses the dialect (satmax/formats/writing.py).
#pragma once

#include "problem/clauses.hpp"

namespace satmax {

template <class Integer>
void print_integer(std::string& text, Integer number) {
  char digits[20];
  text.append(digits, std::to_chars(digits, digits + sizeof digits, number).ptr);
}

inline void print_weight(std::string& text, const Clauses& clauses, std::size_t index, std::size_t places) {
  if (clauses.flags[index] & Clauses::kIsNegative) text += '-';
  const auto start = text.size();
  print_integer(text, clauses.weights[index]);
  if (!places) return;
  if (text.size() - start <= places) text.insert(start, places + 1 - (text.size() - start), '0');
  text.insert(text.size() - places, 1, '.');
  while (text.back() == '0') text.pop_back();
  if (text.back() == '.') text.pop_back();
}

inline std::string print_clauses(const Clauses& clauses, std::size_t first, std::size_t last, bool weighted,
                                 const std::string& hard, std::size_t places) {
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
  return text;
}

inline std::string print_edges(const Clauses& clauses, std::size_t first, std::size_t last, std::size_t places) {
  std::string text;
  for (auto index = first; index < std::min(last, clauses.size()); ++index) {
    for (int literal : clauses[index]) print_integer(text, std::abs(literal)), text += ' ';
    print_weight(text, clauses, index, places);
    text += '\n';
  }
  return text;
}

}  // namespace satmax
