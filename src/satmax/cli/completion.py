"""What a shell offers for an option's value. It asks at every Tab, so no command's declaration may load NumPy."""

from collections.abc import Callable, Mapping
from typing import Any

import click

from satmax.portfolio.methods import METHODS

METHOD_SUMMARIES = {name: method.summary for name, method in METHODS.items()}
FAMILIES: dict[str, str] = {method.family: "a family of methods" for method in METHODS.values()}


def among(meanings: Mapping[str, str]) -> Callable[..., list[Any]]:
    """Offers the words that start with what is typed. zsh and fish show each one's meaning beside it."""

    def complete(context: click.Context, option: click.Parameter, typed: str) -> list[Any]:
        from click.shell_completion import CompletionItem  # Only a shell's request loads it.

        return [CompletionItem(word, help=meaning) for word, meaning in meanings.items() if word.startswith(typed)]

    return complete
