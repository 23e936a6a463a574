"""How much of a re-solve goes to the kept cores before the portfolio takes over."""

_FIRST_ALLOWANCE = 0.1
# Attempts that fail are paid off at this share of the portfolio's work, which bounds what they waste. The second
# holds if the portfolio had a proof from another engine, which shows that cores do not suit the formula.
_REPAYMENT, _SLOW_REPAYMENT = 0.3, 0.02
_MOST_SAVED_SOLVES = 5


class Account:
    """The cores get a try unless they are in debt, and each failure doubles the length of the next try.

    Few long tries beat many short ones, because each walks down the strata again before it finds anything new. One
    that finishes makes the re-solves after it cheap.
    """

    def __init__(self) -> None:
        self._work, self._credit = _FIRST_ALLOWANCE, 0.0
        self._portfolio_work: float | None = None

    @property
    def allowance(self) -> float:
        return self._work if self._credit >= 0 else 0.0

    def cores_ran(self, work: float, finished: bool) -> None:
        if not finished:
            self._credit -= work
            self._work = max(self._work, 2 * work)
        elif (usual := self._portfolio_work) is not None:
            self._credit = min(self._credit + usual - work, _MOST_SAVED_SOLVES * usual)

    def portfolio_ran(self, work: float, proved_otherwise: bool) -> None:
        self._credit += (_SLOW_REPAYMENT if proved_otherwise else _REPAYMENT) * work
        self._work, self._portfolio_work = max(self._work, work), work
