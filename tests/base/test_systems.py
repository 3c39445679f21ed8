"""Locks, and what differs on Windows."""

import subprocess
import sys

import pytest
from helpers import SMALL_TOML, write

from shakemap_fvg import InputError
from shakemap_fvg.base import locks
from shakemap_fvg.base.parallel import process_count
from shakemap_fvg.base.text import shell_word

HOLDER = """
import pathlib, sys
from shakemap_fvg.base import locks
sys.platform = sys.argv[2]
with locks.locked(pathlib.Path(sys.argv[1]), 0):
    print(flush=True)
    input()
"""


@pytest.mark.parametrize("platform", [sys.platform, "win32"])
def test_a_lock_ends_with_its_process(tmp_path, monkeypatch, platform):
    import filelock  # noqa: F401 (before the platform is changed)

    command = [sys.executable, "-c", f"import filelock{HOLDER}", tmp_path, platform]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        monkeypatch.setattr(sys, "platform", platform)
        with pytest.raises(InputError, match="another run"), locks.locked(tmp_path, 0.1):
            pass
        holder.kill()
    with locks.locked(tmp_path, 0):
        assert not list(tmp_path.iterdir())


def test_workers_and_quoting_on_windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert process_count(128) == 61
    assert [shell_word(text) for text in ("my file.toml", r"a\b.toml")] == [
        '"my file.toml"',
        r"a\b.toml",
    ]


def test_a_name_that_windows_refuses_gets_a_folder_that_it_allows(cli, tmp_path):
    for file, name in (("a.toml", "what if?"), ("b.toml", "aux")):
        write(file, f'name = "{name}"\n{SMALL_TOML}')
    assert cli("run", "a.toml", "b.toml", "--products", "data").code == 0
    assert {path.name for path in (tmp_path / "outputs").iterdir()} == {
        "what if-",
        "aux_",
        "index.html",
    }
    assert "aux_/towns.csv" in (tmp_path / "outputs/index.html").read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v")
def test_running_out_of_memory_is_a_message(tmp_path):
    write(tmp_path / "w.json", '{"a":[' + '"ab",' * 19_000_000 + "0]}")
    command = f"ulimit -v 1300000; {sys.executable} -m shakemap_fvg run w.json"
    ended = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert ended.returncode == 2 and ended.stderr.startswith("error: there is not enough memory")
