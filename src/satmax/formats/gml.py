"""GML: nested lists of keys and values."""

import html
import re
from collections.abc import Iterator

from satmax.formats.attributed_graph import AttributedEdge, AttributedGraph
from satmax.formats.document import Document, Request
from satmax.formats.quoting import quoted
from satmax.formats.scanning import CUT_OFF
from satmax.formats.source import Text
from satmax.formats.text_encodings import as_typed

_TOKEN = re.compile(r'#.*|"[^"]*"|[^\s\[\]"\x1a]+|[^\s\x1a]')
_MAX_DEPTH = 100
_Entry = tuple[str, "str | list[_Entry]", int]  # A key, its value and its line.


def read_gml(text: Text, request: Request) -> Document:
    graphs = [value for key, value, _ in _entries(text) if key.lower() == "graph" and isinstance(value, list)]
    if len(graphs) != 1:
        raise text.error(f"the file holds {'several graphs' if graphs else 'no graph'}; save one plain graph")
    labels: dict[str, str | None] = {}
    edges, is_directed = [], False
    for key, value, line in text.watched(graphs[0]):
        kind = key.lower()
        is_directed |= (kind, value) == ("directed", "1")
        if kind == "node":
            attributes = _attributes(value)
            if (vertex := _vertex(text, attributes, "id", line)) in labels:
                raise text.error(f"two vertices have the id {quoted(vertex)}", line)
            labels[vertex] = attributes.get("label")
        elif kind == "edge":
            attributes = _attributes(value)
            source, target = (_vertex(text, attributes, end, line) for end in ("source", "target"))
            edges.append(AttributedEdge(source, target, attributes, line))
    for edge in edges:
        for end, vertex in ("source", edge.source), ("target", edge.target):
            if vertex not in labels:
                raise text.error(f"the edge has the undefined {end} {quoted(vertex)}", edge.line)
    names = [label for label in dict.fromkeys(labels.values()) if label is not None]
    vertices = dict(zip(labels, names if len(names) == len(labels) else labels, strict=True))
    return AttributedGraph(vertices, edges, is_directed, {}).document(text, request)


def _entries(text: Text) -> list[_Entry]:
    lists: list[list[_Entry]] = [[]]
    tokens, line = _tokens(text), 1
    for key, line in tokens:
        if key == "]" and len(lists) > 1:
            lists.pop()
            continue
        if not re.fullmatch(r"[^\W\d][\w.-]*", key):
            raise text.error(f"the GML is damaged: expected a key, found {quoted(key)}", line)
        value = next(tokens, ("]", line))[0]
        if value in ("]", '"'):
            raise text.error(f"the GML is damaged or cut off: {quoted(key)} has no complete value", line)
        if value == "[":
            if len(lists) > _MAX_DEPTH:
                raise text.error(f"the GML is damaged: its lists are nested more than {_MAX_DEPTH} deep", line)
            lists.append([])
            lists[-2].append((key, lists[-1], line))
        else:
            plain = re.sub(r"&#?\w{1,30};", lambda name: html.unescape(name[0]), value.strip('"'))
            lists[-1].append((key, plain, line))
    if len(lists) > 1:
        raise text.error(f"the GML is damaged: a list is not closed, so {CUT_OFF}", line)
    return lists[0]


def _tokens(text: Text) -> Iterator[tuple[str, int]]:
    line, content, counted = text.line, b"".join(text.blocks()).decode(), 0
    for token in text.watched(_TOKEN.finditer(content)):
        line, counted = line + content.count("\n", counted, token.start()), token.start()
        if (word := token[0] if token[0][0] == '"' else as_typed(token[0])) and word[0] != "#":
            yield word, line


def _attributes(entries: str | list[_Entry]) -> dict[str, str]:
    """A list, or a key given twice, becomes text that is no number."""
    values: dict[str, list[str]] = {}
    for key, value, _ in entries if isinstance(entries, list) else ():
        name = key.lower() if key.lower() in ("id", "label", "source", "target") else key
        values.setdefault(name, []).append(value if isinstance(value, str) else "[...]")
    return {name: " and ".join(given) for name, given in values.items()}


def _vertex(text: Text, attributes: dict[str, str], key: str, line: int) -> str:
    """Takes the id out of the attributes. 7, +07 and 7.0 are one id."""
    if key not in attributes:
        raise text.error(f"the {'node' if key == 'id' else 'edge'} has no {key}", line)
    number = re.fullmatch(r"([-+]?[0-9]{1,100})(\.0*)?", vertex := attributes.pop(key))
    return str(int(number[1])) if number else vertex
