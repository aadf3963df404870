"""Children answer, report, crash and are stopped, and none outlives its parent."""

import os
import pickle
import subprocess
import sys
import time

import pytest

from cellwright.runtime.processes import Child, ChildCrashed, in_processes, send, thread_limit
from support.studies import is_running, wait_until

# Starts a process of its own, says which, and never returns.
SPAWN = (
    "import os, subprocess, sys, time; from cellwright.runtime.processes import send;"
    "send([os.getpid(), subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(600)']).pid]); time.sleep(600)"
)


def test_a_child_is_kept_between_calls_and_replaced_after_a_crash(capfd):
    heard = []
    with Child(thread_limit(3)) as child:
        first = child.call(os.getpid)
        child.call(print, "chatter")
        child.call(send, "news", listen=heard.append)
        assert child.call(os.getpid) == first
        assert child.call(os.getenv, "OMP_NUM_THREADS") == "3"
        with pytest.raises(ChildCrashed, match="exit status 7"):
            child.call(os._exit, 7)
        assert child.call(os.getpid) not in (first, os.getpid())
    assert "news" in heard
    printed = capfd.readouterr()
    assert printed.out == ""
    assert printed.err == "chatter\n"


def test_stopping_a_child_ends_what_it_started():
    family = []
    assert Child().call(exec, SPAWN, listen=lambda pids: family.extend(pids or []) or family) is None
    wait_until(lambda: not any(map(is_running, family)), 30)
    assert len(family) == 2


def test_a_child_does_not_outlive_a_parent_that_is_killed():
    script = "import sys; from cellwright.runtime.processes import Child;"
    script += "Child().call(exec, sys.argv[1], listen=lambda pids: pids and print(*pids, flush=True))"
    with subprocess.Popen([sys.executable, "-c", script, SPAWN], stdout=subprocess.PIPE) as parent:
        family = [int(word) for word in parent.stdout.readline().split()]
        parent.kill()
    wait_until(lambda: not any(map(is_running, family)), 30)
    assert len(family) == 2


@pytest.mark.parametrize("call", [(send, ("news",)), (os.getpid, ())], ids=["a message", "a result"])
def test_a_child_that_writes_to_a_parent_that_has_gone_ends_without_a_traceback(call):
    # Its input stays open, as in the moment before the child notices that its parent has gone.
    command = [sys.executable, "-c", "from cellwright.runtime.processes import _serve; _serve()"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, **pipes, start_new_session=True) as child:
        child.stdout.close()
        pickle.dump(pickle.dumps(call), child.stdin)
        child.stdin.flush()
        assert child.stderr.read() == b""


def test_a_crash_costs_no_other_item():
    done = dict(in_processes(eval, ["1 + 1", "__import__('os')._exit(3)", "2 + 2", "3 + 3"], 2))
    assert str(done.pop("__import__('os')._exit(3)")) == "ended its process with exit status 3"
    assert done == {"1 + 1": 2, "2 + 2": 4, "3 + 3": 6}


def test_closing_early_does_not_wait_for_the_rest():
    finishing = in_processes(time.sleep, [0, 3600, 3600, 3600], 2)
    assert next(finishing) == (0, None)
    finishing.close()
