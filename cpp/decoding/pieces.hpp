// Groups hard clauses into pieces, each of which is likely to be one constraint with the helper variables that encode
// it. Any grouping is sound, since a piece is only ever asked what its clauses imply.
#pragma once

#include "base/budget.hpp"
#include "base/graph.hpp"
#include "decoding/circuit.hpp"

namespace satmax {

using Piece = std::vector<std::int32_t>;

// The sets of clauses that helpers and outputs connect.
inline std::vector<Piece> connected_pieces(const Cnf& cnf, Span<std::int8_t> roles) {
  DisjointSets connected(cnf.variables);
  std::vector<int> links(cnf.clauses, -1), places(cnf.variables, -1);
  for (int clause = 0; clause < cnf.clauses; ++clause) {
    for (int literal : cnf.clause(clause)) {
      if (roles[variable_index(literal)] == kInput) continue;
      if (links[clause] >= 0) connected.join(variable_index(literal), links[clause]);
      links[clause] = variable_index(literal);
    }
  }
  std::vector<Piece> pieces;
  for (int clause = 0; clause < cnf.clauses; ++clause) {
    if (links[clause] < 0) continue;
    int& place = places[connected.root(links[clause])];
    if (place < 0) place = int(pieces.size()), pieces.emplace_back();
    pieces[place].push_back(clause);
  }
  return pieces;
}

// Encoders that reuse equal gates join their constraints. Each is still the cone of the unit clause that asserts it,
// except that a network of sorters may have several. There are none if they overlap much or leave out much, or if the
// clauses are no circuit.
inline std::vector<Piece> cones_of(const Cnf& cnf, const Piece& whole, Span<std::int8_t> roles, bool as_networks,
                                   Budget& budget) {
  constexpr std::size_t kMostOverlap = 8, kFewMissed = 10, kFewGuessed = 25;
  const auto is_unit = [&](int clause) { return cnf.clause(clause).size() == 1; };
  if (std::ranges::count_if(whole, is_unit) < 2) return {};
  budget.spend(Circuit::kWorkPerClause * std::ssize(whole));
  Circuit circuit(cnf, whole, roles);
  if (circuit.guessed * kFewGuessed > circuit.originals.size()) return {};
  std::vector<Piece> cones, pieces;
  for (std::size_t root = 0, size = 0; root < whole.size(); ++root) {
    if (!is_unit(whole[root]) || circuit.heads[root] != Circuit::kAssertion) continue;
    budget.spend(5 * std::ssize(cones.emplace_back(circuit.cone_of(int(root)))));
    if ((size += cones.back().size()) > kMostOverlap * whole.size()) return {};
  }
  std::ranges::stable_sort(cones, std::greater{}, &Piece::size);
  std::vector<int> owners(whole.size(), -1);
  for (const Piece& cone : cones) {
    std::map<int, std::size_t> shares;
    for (int place : cone) shares[owners[place]] += owners[place] >= 0;
    auto [owner, share] = *std::ranges::max_element(shares, {}, [](const auto& entry) { return entry.second; });
    const int own = as_networks && 2 * share > cone.size() ? owner : int(pieces.size());
    pieces.resize(std::max<std::size_t>(pieces.size(), own + 1));
    for (int place : cone)
      if (pieces[own].push_back(whole[place]); owners[place] < 0) owners[place] = own;
  }
  if (pieces.size() < 2 || std::ranges::count(owners, -1) * kFewMissed > whole.size()) return {};
  for (Piece& piece : pieces) std::ranges::sort(piece), piece.erase(std::ranges::unique(piece).begin(), piece.end());
  return pieces;
}

inline std::vector<Piece> find_pieces(const Cnf& cnf, Span<std::int8_t> roles, bool as_networks, Budget budget) {
  std::vector<Piece> found;
  for (Piece& whole : connected_pieces(cnf, roles)) {
    std::vector<Piece> cones = cones_of(cnf, whole, roles, as_networks, budget);
    if (cones.empty()) found.push_back(std::move(whole));
    std::ranges::move(cones, std::back_inserter(found));
  }
  return found;
}

}  // namespace satmax
