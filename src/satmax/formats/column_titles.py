"""What the title of a column, or the name of an edge attribute, says that it holds."""

import re


class _Default(str):
    """Equal to the same title from a user, which settles a doubt that the default leaves open."""


DEFAULT_WEIGHT: str = _Default("weight")

_VERTEX = r"(?:node|vertex|vertices|end ?point|end|id|name)"
_SOURCE, _TARGET = "source|src|from|origin|tail", "target|tgt|dst|dest|destination|to|head"
_KIND = r"(?: ?node| ?vertex)?"
EXACT_ENDS = ("source", "target"), ("from", "to")
# The first pair that a header has wins. Start and end are not among them, because they are as often times.
ENDS = (
    *EXACT_ENDS,
    (rf"(?:{_SOURCE}|start){_KIND} ?id", rf"(?:{_TARGET}|end){_KIND} ?id"),
    (
        rf"{_VERTEX}? ?(?:{_SOURCE}) ?{_VERTEX}?|start ?{_VERTEX}|{_VERTEX} ?(?:start|1|a)",
        rf"{_VERTEX}? ?(?:{_TARGET}) ?{_VERTEX}?|end ?{_VERTEX}|{_VERTEX} ?(?:end|2|b)",
    ),
    ("u", "v"),
    ("i", "j"),
)
WEIGHT = r"(?:edge ?)?weights?"
QUANTITY = (
    r"(?:.* )?(?:weights?|wt|value|cost|price|amount|capacity|strength|score|rating|count|frequency|freq|flow|traffic"
    r"|volume|distance|dist|length|duration|travel time|similarity|correlation|km|miles|met(?:er|re)s|kg|seconds"
    r"|minutes|hours|days)|[wn\d]|(?:v|x|col|column) 3"
)
# These tell rows apart or date them, so they hold neither vertices nor weights.
ROW_MARK = (
    r"(?:edge|link|arc|row|record|serial|seq|sequence)(?: ?(?:id|key|index|idx|no|nr|num|number))?"
    r"|index|idx|no|nr|(?:.* )?(?:time ?stamp|date ?time|date|at)|ts|epoch|unix ?time|year|created|updated|modified"
)
LABEL = (
    rf"{ROW_MARK}|(?:.* )?(?:id|uuid|guid|key|label|names?|code|type)(?: \d+)?|id .*|(?:e|f|g|u|o|osm|object)id"
    r"|rownames?|level \d|kind|notes?|comments?|description"
)
# These may hold an amount, or only say when or of which kind an edge is.
DOUBTFUL = (
    r"(?:.* )?(?:time|t|when|start|end|since|until|timestamp|date|year|month|week|day|hour|period|step|round|frame"
    r"|id|index|idx|no|nr|num|number|ref|row|seq|line|order|rank|position|version|class|category|group|cluster|layer|level"
    r"|colou?r|status|zip|postcode|x|y|lat|latitude|lon|lng|longitude)(?: (?!of ).*)?"
)
_LIMIT = r"\b(?:max\w*|min(?!utes?\b|s\b)\w*|\w*limits?|thresholds?|cap|ceiling|quota|(?:upper|lower) ?bound|allowed)\b"
_END_MARK = r"\b(?:\d|a|b|first|second|source|target|from|to|start|end)\b"


def words_of(title: str) -> str:
    """The title in lower case, with one space between words. It is empty for a row index that has no real title."""
    if re.fullmatch(r"Unnamed: [\d.]+|\.\.\.\d+", title):  # What pandas and R call such a column.
        return ""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title))).casefold()


def has_title(title: str, pattern: str) -> bool:
    return re.fullmatch(pattern, _without_unit(title)) is not None


def _without_unit(title: str) -> str:
    """Its words, but for a unit in brackets."""
    return words_of(re.sub(r"(?<=.)[(\[][^()\[\]]*[)\]]$", "", title))


def names_limit(title: str) -> bool:
    """Such a column bounds an amount, and need not be one. In brackets, min is a unit."""
    return re.search(_LIMIT, words_of(re.sub(r"[(\[]min[)\]]$", "", title))) is not None


def titled(titles: list[str], pattern: str) -> list[int]:
    return [column for column, title in enumerate(titles) if has_title(title, pattern)]


def has_ends(titles: list[str], pairs: tuple[tuple[str, str], ...] = ENDS) -> bool:
    words = set(map(_without_unit, set(titles)))
    return any(all(any(map(re.compile(end).fullmatch, words)) for end in pair) for pair in pairs)


def are_twins(first: str, second: str) -> bool:
    """Whether the titles differ only as those of an edge's two ends do: city 1 and city 2, or start and end."""
    first, second = words_of(first), words_of(second)
    return first != second and not first.isdigit() and re.sub(_END_MARK, "", first) == re.sub(_END_MARK, "", second)


def named_weights(titles: list[str], weight: str) -> list[int]:
    """The columns whose titles come closest to the `weight` that was asked for."""
    exact = [column for column, title in enumerate(titles) if title == weight]
    if exact and not isinstance(weight, _Default):
        return exact
    words = words_of(weight)
    alike = [column for column, title in enumerate(titles) if words_of(title) == words != ""]
    if alike or weight != DEFAULT_WEIGHT:
        return alike
    return [column for column in titled(titles, WEIGHT) if not names_limit(titles[column])]
