"""Settling a table's doubts: one that changes little becomes a note, and the rest become one list of questions.

A doubt is a point on which the table can be read in several ways. Answers give roles to columns, as the user does with
`--column`, and a doubt's rivals are the answers for its other readings. Its stake is the share of the flow and the load
by which those differ. An answer is evident if it names its columns, and has no ANY_HEADER for the user to fill in.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ...instances.errors import InputError
from ..questions import ANY_HEADER, Question
from .doubts import Answers, Doubt
from .machine_names import MachineNames
from .sheet import Messages, Sheet
from .traffic import Parts, Stake, Traffic
from .vocabulary import Role


@dataclass
class Attempt:
    """The table as read with one set of answers. It has parts, unless there is an error."""

    messages: Messages
    machines: MachineNames
    parts: Parts
    error: InputError | None = None


def settle(sheet: Sheet, read: Callable[[Answers], Attempt], given: Answers) -> Attempt:
    """Return the attempt that stands, with a note for each small doubt, or raise all the open questions.

    An answer that the evidence supports is tried at once, so that the user also learns of the questions after it.
    """
    inquiry = _Inquiry(sheet, read, given)
    while True:
        answers = dict(inquiry.answers)
        attempt = read(answers)
        inquiry.examine(attempt, answers)
        if inquiry.answers == answers or inquiry.is_stuck:
            break
    if inquiry.questions:
        raise inquiry.error(attempt.messages.label)
    if attempt.error:
        raise attempt.error
    attempt.messages.notes += inquiry.notes
    return attempt


class _Inquiry:
    """The questions, notes and answers gathered over the attempts so far."""

    def __init__(self, sheet: Sheet, read: Callable[[Answers], Attempt], given: Answers) -> None:
        self.sheet = sheet
        self.read = read
        self.given = given
        self.answers = dict(given)
        self.questions: list[str] = []
        self.notes: list[str] = []
        # Whether a question has come up that only the user can answer.
        self.is_stuck = False
        # The file that the questions are about, if it is a second table.
        self._source: str | None = None
        self._seen: set[str] = set()

    def examine(self, attempt: Attempt, answers: Answers) -> None:
        """Deal with the doubts about columns first, since all else that the attempt found depends on them."""
        doubts = attempt.messages.doubts
        for doubt in doubts:
            if doubt.rivals and self._is_new(doubt.cause):
                self._decide(doubt, self._stake(doubt, attempt, answers))
        if self.answers != answers or self.is_stuck:
            return
        for doubt in doubts:
            if not doubt.rivals and self._is_new(doubt.cause):
                self._decide(doubt, doubt.stake)
        if isinstance(attempt.error, Question):
            self._take_over(attempt.error)

    def error(self, label: str) -> InputError:
        """Return the questions, with the answers to suggest if there are any."""
        if self.answers == self.given:
            return InputError(self.questions, self._source or label)
        return Question(self.questions, self._source or label, self.answers.items())

    def _is_new(self, cause: str) -> bool:
        """Tell whether this cause comes up for the first time, and remember it."""
        is_new = cause not in self._seen
        self._seen.add(cause)
        return is_new

    def _stake(self, doubt: Doubt, attempt: Attempt, answers: Answers) -> Stake | None:
        """Read the table in each rival way and compare. Return None if some way gives no shop to compare."""
        if attempt.error:
            return None
        traffic = Traffic(attempt.parts)
        stakes = []
        for rival in doubt.rivals:
            other = self.read({**answers, **rival})
            if other.error:
                return None
            stakes.append(Stake.between(traffic, Traffic(other.parts)))
        return Stake.largest(stakes)

    def _decide(self, doubt: Doubt, stake: Stake | None) -> None:
        """Take the likelier reading if little is at stake, and otherwise ask."""
        is_evident = bool(doubt.answer) and ANY_HEADER not in doubt.answer.values()
        if stake is not None and stake.is_negligible:
            self.notes.append(doubt.as_note(stake))
            if is_evident:
                self.answers |= doubt.answer
            return
        self.questions.append(self.sheet.about(doubt.as_question(stake)))
        self.answers |= doubt.answer
        if not is_evident:
            self.is_stuck = True

    def _take_over(self, question: Question) -> None:
        """Add a question without whose answer there is no reading at all.

        If it has all been asked before, reading again made no progress, and the inquiry stops.
        """
        problems = [problem for problem in question.problems if self._is_new(problem)]
        if not problems:
            self.is_stuck = True
            return
        if not self.questions:
            self._source = question.source
        self.questions += problems
        self.answers |= {Role(role): text for role, text in question.columns.items()}
        if question.is_open:
            self.is_stuck = True
