import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.compiled

KERNEL = "from cellwright.runtime.jit import hot_kernel\n{imports}\n@hot_kernel\ndef {name}():\n    return {value}\n"
CALL = "from package.caller import outer; print(outer(), 'loaded' if outer.stats.cache_hits else 'compiled')"
# No file may grow beyond 100 bytes, so writing fails as it does on a full disk.
FILL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)); "


@pytest.fixture
def folder(tmp_path):
    package = tmp_path / "package"
    package.mkdir()
    (package / "__init__.py").touch()
    caller = KERNEL.format(imports="from .callee import inner", name="outer", value="inner()")
    (package / "caller.py").write_text(caller)
    write_callee(tmp_path, 1)
    return tmp_path


def write_callee(folder, value):
    (folder / "package/callee.py").write_text(KERNEL.format(imports="", name="inner", value=value))


def answer(folder, cache="cache", first=""):
    environment = os.environ | {
        "NUMBA_CACHE_DIR": str(folder / cache),
        "XDG_CACHE_HOME": str(folder / cache),
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    command = [sys.executable, "-c", first + CALL]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).strip()


def test_editing_a_callee_compiles_its_caller_again(folder):
    assert answer(folder) == "1 compiled"
    write_callee(folder, 2)
    assert answer(folder) == "2 compiled"


def test_no_cache_folder_is_needed(folder):
    assert answer(folder, cache="package/caller.py/not-a-folder") == "1 compiled"


def test_empty_and_truncated_cache_files_are_replaced(folder):
    answer(folder)
    [caller] = (folder / "cache").rglob("caller.*")
    [callee] = (folder / "cache").rglob("callee.*")
    caller.write_bytes(caller.read_bytes()[:-200])
    callee.write_bytes(b"")
    assert answer(folder) == "1 compiled"
    assert answer(folder) == "1 loaded"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on the size of a process's files")
def test_a_full_cache_disk_is_done_without(folder):
    assert answer(folder, first=FILL_DISK) == "1 compiled"
    assert not list((folder / "cache").rglob("*.nbc*"))
