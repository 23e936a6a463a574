"""The errors that satmax raises on purpose."""


class InputError(ValueError):
    """A file, clause, weight or setting that cannot be used. For a file, it reads `file:line: message`."""

    def __init__(self, message: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(message, file, line)
        self.message, self.file, self.line = message, file, line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return f"{place}: {self.message}" if place else self.message


class InputWarning(UserWarning):
    """The input was read, but something in it is doubtful, such as a header that disagrees with the body."""


class ReadStopped(Exception):
    """The budget ended before the file did."""


class MethodError(InputError):
    """The method does not exist, or cannot take this formula. The message names one that can."""


class EngineError(RuntimeError):
    """An engine failed: a fault in satmax or its machine, never in the input."""


class ContradictionError(EngineError):
    """A bound and a checked assignment disagree, so nothing that the solve proved can be trusted."""


class RewriteError(ContradictionError):
    """A rewritten formula lost a known assignment before anything proved on it had counted, so it can be dropped."""


class WitnessError(ContradictionError):
    """A step of a proof lost the solution that a test gave as its witness."""
