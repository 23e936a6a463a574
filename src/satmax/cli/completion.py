"""What a shell offers for an option's value. It asks at every Tab, so no command's module may load NumPy."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:  # Only a shell's request loads it.
    from click.shell_completion import CompletionItem


def offer(meanings: Iterable[tuple[str, str]], typed: str) -> "list[CompletionItem]":
    """The words that start with `typed`. zsh and fish show each one's meaning beside it."""
    from click.shell_completion import CompletionItem

    return [CompletionItem(word, help=meaning) for word, meaning in meanings if word.startswith(typed)]


def methods(context: click.Context, option: click.Parameter, typed: str) -> "list[CompletionItem]":
    from satmax.portfolio.methods import METHODS

    return offer(((method.name, method.summary) for method in METHODS.values()), typed)


def methods_and_families(context: click.Context, option: click.Parameter, typed: str) -> "list[CompletionItem]":
    from satmax.portfolio.methods import METHODS

    families = {method.family: "a family of methods" for method in METHODS.values()}
    return offer(families.items(), typed) + methods(context, option, typed)


def formats(context: click.Context, option: click.Parameter, typed: str) -> "list[CompletionItem]":
    from satmax.formats.registry import FORMATS

    return offer(((name, format.description) for name, format in FORMATS.items()), typed)


def paths(context: click.Context, option: click.Parameter, typed: str) -> "list[CompletionItem]":
    return click.Path().shell_complete(context, option, typed)
