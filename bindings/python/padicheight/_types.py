"""The p-adic number and the exceptions."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction


@dataclass(frozen=True, repr=False)
class Padic:
    """unit * p**valuation + O(p**precision), every digit of it proved."""

    p: int
    valuation: int
    unit: int
    precision: int
    _series: str = field(compare=False)

    def lift(self) -> Fraction:
        """The rational number with these digits and no others."""
        return self.unit * Fraction(self.p) ** self.valuation

    def __repr__(self) -> str:
        return self._series


class PadicHeightError(Exception):
    """A refusal. The message names the cause and the remedy."""


class ParseError(PadicHeightError, ValueError):
    """The text could not be read, or has more than one reading."""


class InvalidInputError(PadicHeightError, ValueError):
    """The request has no answer."""


class UnsupportedError(PadicHeightError, NotImplementedError):
    """The request is outside what the library or the chosen method covers."""


class LimitError(PadicHeightError):
    """The request is past a limit on size, memory or work."""


class PrecisionError(PadicHeightError, ArithmeticError):
    """The p-adic input is too coarse for any digit to be proved."""


class PrecisionWarning(UserWarning):
    """Coarse p-adic input gave fewer digits than were asked for."""


class ReadingWarning(UserWarning):
    """The input may have been meant otherwise than it was read."""


class IncompleteWarning(UserWarning):
    """A list of points is not proved complete."""


class AssumptionWarning(UserWarning):
    """The value rests on something that was not proved."""
