"""GraphML and GML, which networkx parses."""

import re
import warnings
from collections.abc import Callable, Hashable, Sequence
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from satmax.base.errors import InputError, ReadStopped
from satmax.base.text import printable
from satmax.formats.column_titles import DEFAULT_WEIGHT
from satmax.formats.document import Document, Request
from satmax.formats.edges import COUNTS_TWICE, Edges, no_such_attribute
from satmax.formats.numerals import plain_number
from satmax.formats.quoting import quoted
from satmax.formats.source import Text


def read_graphml(text: Text, request: Request) -> Document:
    # The text is UTF-8 by now, whatever its declaration says.
    content = re.sub(r"\A(\s*)<\?xml[^>\n]*>", r"\1", b"".join(text.blocks()).decode())
    if entity := re.search("<!ENTITY", content):
        line = content.count("\n", 0, entity.start()) + 1
        raise text.error("the file defines XML entities, which can expand without limit; save it without them", line)
    if len(re.findall(r"<(?:\w+:)?graph[\s>]", re.sub(r"(?s)<!--.*?(-->|\Z)", "", content))) > 1:
        raise text.error("the file holds several graphs, or graphs within vertices; save one plain graph")
    graph = _parsed(text, "GraphML", lambda: nx.parse_graphml(content, force_multigraph=True))
    names = list(graph)
    if all(isinstance(name, str) and re.fullmatch("0|-?[1-9][0-9]{0,17}", name) for name in names):
        names = list(map(int, names))
    return _document(text, request, graph, names, graph.graph.get("edge_default", {}))


def read_gml(text: Text, request: Request) -> Document:
    lines = (line.removesuffix("\n") for line in text.lines())
    graph = _parsed(text, "GML", lambda: nx.parse_gml(lines, label=None))  # type: ignore[call-overload]
    labels = [label for _, label in graph.nodes(data="label") if isinstance(label, str | int)]
    if all(re.fullmatch("0|-?[1-9][0-9]{0,17}", str(label)) for label in labels):
        labels = list(map(int, labels))
    return _document(text, request, graph, labels if len(set(labels)) == len(graph) else list(graph), {})


def _parsed(text: Text, kind: str, parse: Callable[[], Any]) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return parse()
    except (InputError, ReadStopped, MemoryError):
        raise
    except Exception as error:  # networkx lets through whatever a bad file causes in it.
        place = re.search(r"(?:line |at \()(\d+)", reason := str(error).partition("\n")[0][:200])
        message = f"the {kind} is damaged or cut off: {printable(reason) or type(error).__name__}"
        raise text.error(message, int(place[1]) if place else None) from None


def _document(text: Text, request: Request, graph: Any, names: Sequence[Hashable], defaults: Any) -> Document:
    text.check_budget()
    variables, edges = {vertex: variable for variable, vertex in enumerate(graph, 1)}, list(graph.edges(data=True))
    defaults = defaults if isinstance(defaults, dict) else {}
    numeric = {name: None for *_, given in edges for name, value in given.items() if isinstance(value, Real)}
    title = request.weight
    if title == DEFAULT_WEIGHT and title not in numeric:  # Some tools write Weight.
        title = next((name for name in numeric if str(name).lower() == title), title)
    if edges and title is not None and title not in defaults and not any(title in given for *_, given in edges):
        if title != DEFAULT_WEIGHT:
            text.warn(no_such_attribute(title))
        elif other := next((name for name in numeric if re.fullmatch(r"[\w.-]+", str(name)) and name != "id"), None):
            text.warn(
                f"{no_such_attribute(title)}; to use {quoted(other)}, pass --format {request.format}:weight={other}"
            )
    weights = [given.get(title, defaults.get(title, 1)) for *_, given in edges]
    found = Edges.of(
        [variables[vertex] for edge in edges for vertex in edge[:2]],
        [plain_number(text, weight.strip(), None) if isinstance(weight, str) else weight for weight in weights],
        np.zeros(len(edges), np.int64),
    )
    if graph.is_directed() and found.is_mirrored():
        text.warn(COUNTS_TWICE)
    return found.document(names)
