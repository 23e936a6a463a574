"""GraphML. Every <edge> is an edge, whatever its id and its direction."""

import re
from xml.parsers import expat

from satmax.formats.attributed_graph import AttributedEdge, AttributedGraph
from satmax.formats.document import Document, Request
from satmax.formats.source import Text


def read_graphml(text: Text, request: Request) -> Document:
    graph = _Graph(text)
    # An editor may leave blank lines above the declaration, which XML forbids.
    content = re.sub(rb"\A(\s*)<\?xml[^>\n]*>", rb"\1", b"".join(text.blocks()))
    try:
        graph.parser.Parse(content.rstrip(b"\x1a\n"), True)
    except expat.ExpatError as error:
        raise text.error(f"the GraphML is damaged or cut off: {expat.ErrorString(error.code)}", error.lineno) from None
    if not graph.is_found:
        raise text.error("the file holds no graph; save one plain graph")
    ends = (vertex for edge in graph.edges for vertex in (edge.source, edge.target))
    vertices = {vertex: vertex for vertex in (*graph.vertices, *ends)}
    return AttributedGraph(vertices, graph.edges, graph.is_directed, graph.defaults).document(text, request)


class _Graph:
    """Collects a graph from the parser's events."""

    def __init__(self, text: Text) -> None:
        self.vertices: list[str] = []
        self.edges: list[AttributedEdge] = []
        self.defaults: dict[str, str] = {}
        self.is_found = self.is_directed = False
        self._text = text
        self._names: dict[str, str] = {}  # The attribute that each key stands for.
        self._open: list[tuple[str, dict[str, str], list[str]]] = [("", {}, [])]  # Tags, their attributes and text.
        self.parser = expat.ParserCreate("utf-8")  # The text is UTF-8 by now, whatever its declaration says.
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.EntityDeclHandler = self._entity

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._text.check_budget()
        tag, parent, line = name.rpartition(":")[2], self._open[-1][0], self.parser.CurrentLineNumber
        self._open.append((tag, attributes, []))
        if tag == "graph":
            if self.is_found:
                message = "the file holds several graphs, or graphs within vertices; save one plain graph"
                raise self._text.error(message, line)
            self.is_found, self.is_directed = True, attributes.get("edgedefault") == "directed"
        elif tag == "hyperedge":
            raise self._text.error("the graph has a hyperedge; save one plain graph", line)
        elif (parent, tag) == ("graphml", "key"):
            key = self._required("id")
            self._names[key] = attributes.get("attr.name", key)
        elif (parent, tag) == ("graph", "node"):
            self.vertices.append(self._required("id"))
        elif tag == "edge" and parent != "data":
            self.edges.append(AttributedEdge(self._required("source"), self._required("target"), {}, line))

    def _end(self, _: str) -> None:
        tag, attributes, pieces = self._open.pop()
        parent, outer = self._open[-1][:2]
        value = "".join(pieces).strip()
        if (parent, tag) == ("key", "default") and outer.get("for", "all") in ("edge", "all"):
            self.defaults[outer.get("attr.name", outer.get("id", ""))] = value
        elif (parent, tag) == ("edge", "data") and self._open[-2][0] != "data":
            key, given = attributes.get("key", ""), self.edges[-1].attributes
            name = self._names.get(key, key)
            given[name] = value if given.get(name, value) == value else "several values"
        elif tag == "edge" and parent != "data" and "weight" in attributes:  # Not GraphML, but people write it.
            self.edges[-1].attributes.setdefault("weight", attributes["weight"])

    def _characters(self, piece: str) -> None:
        if self._open[-1][0] in ("data", "default"):
            self._open[-1][2].append(piece)

    def _entity(self, *_: object) -> None:
        message = "the file defines XML entities, which can expand without limit; save it without them"
        raise self._text.error(message, self.parser.CurrentLineNumber)

    def _required(self, name: str) -> str:
        tag, attributes, _ = self._open[-1]
        if name not in attributes:
            raise self._text.error(f"the {tag} has no {name}", self.parser.CurrentLineNumber)
        return attributes[name]
