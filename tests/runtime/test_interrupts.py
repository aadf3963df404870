import signal
import threading

import pytest

from cellwright.runtime import interrupts
from cellwright.runtime.interrupts import catching_ctrl_c, sigterm_as_ctrl_c


@pytest.fixture(autouse=True)
def harmless_sigterm():
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    signal.signal(signal.SIGTERM, lambda *_: None)
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


def test_a_second_sigterm_ends_the_program_but_an_echo_of_the_first_does_not(monkeypatch):
    monkeypatch.setattr(interrupts, "REPEAT_SECONDS", 3600)
    interrupt = threading.Event()
    with sigterm_as_ctrl_c(), catching_ctrl_c(interrupt):
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGTERM)
        assert interrupt.is_set()
        monkeypatch.setattr(interrupts, "REPEAT_SECONDS", 0)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGTERM)


def test_sigterm_stops_a_background_job_that_ignores_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with pytest.raises(KeyboardInterrupt), sigterm_as_ctrl_c():
        signal.raise_signal(signal.SIGTERM)


def test_a_program_that_ignores_sigterm_goes_on_ignoring_it():
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    interrupt = threading.Event()
    with catching_ctrl_c(interrupt):
        signal.raise_signal(signal.SIGTERM)
    assert not interrupt.is_set()
