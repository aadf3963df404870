"""A point on which a table can be read in more than one way."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...instances.notes import warning
from .traffic import Stake
from .vocabulary import Role

# What `--column` says: a header, a position or a value for each role.
Answers = Mapping[Role, str]


@dataclass(frozen=True)
class Doubt:
    """The reader records a doubt and reads on. `settling.py` then makes it a note or a question.

    Attributes:
        cause: What was seen in the table.
        remedy: A sentence on how the user can settle it.
        taken: What the reader does if little is at stake.
        answer: The answer that the evidence supports, if any. It has `ANY_HEADER` where only the user can tell.
        rivals: The answers that give the other readings. The table is read again with each, to find the stake.
        stake: The stake, if the reader could work it out without reading again.
    """

    cause: str
    remedy: str
    taken: str
    answer: Answers = field(default_factory=dict)
    rivals: tuple[Answers, ...] = ()
    stake: Stake | None = None

    def as_note(self, stake: Stake) -> str:
        """Write the doubt as a note. It is a warning if much is at stake."""
        seen = self.cause[0].upper() + self.cause[1:] if stake.is_negligible else warning(self.cause)
        return f"{seen}. {self.taken}. Reading it the other way would change {stake}. {self.remedy}"

    def as_question(self, stake: Stake | None) -> str:
        """Write the doubt as a question, with its stake if that could be worked out."""
        at_stake = f" The choice affects {stake}." if stake else ""
        return f"{self.cause}.{at_stake} {self.remedy}"
