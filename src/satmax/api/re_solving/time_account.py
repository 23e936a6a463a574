"""How much of a re-solve goes to the kept cores before the portfolio takes over."""

_FIRST_ALLOWANCE = 0.1
# Attempts that fail are paid off at this share of the portfolio's time, which bounds what they waste.
_REPAYMENT = 0.3
_MOST_SAVED_SOLVES = 5


class Account:
    """The cores get a try unless they are in debt, and each failure doubles the length of the next try.

    Few long tries beat many short ones, because each walks down the strata again before it finds anything new. One
    that finishes makes the re-solves after it cheap.
    """

    def __init__(self) -> None:
        self._seconds, self._credit = _FIRST_ALLOWANCE, 0.0
        self._portfolio_seconds: float | None = None

    @property
    def allowance(self) -> float:
        return self._seconds if self._credit >= 0 else 0.0

    def cores_ran(self, seconds: float, finished: bool) -> None:
        if not finished:
            self._credit -= seconds
            self._seconds = max(self._seconds, 2 * seconds)
        elif (usual := self._portfolio_seconds) is not None:
            self._credit = min(self._credit + usual - seconds, _MOST_SAVED_SOLVES * usual)

    def portfolio_ran(self, seconds: float) -> None:
        self._credit += _REPAYMENT * seconds
        self._seconds, self._portfolio_seconds = max(self._seconds, seconds), seconds
