"""What can be shown on Linux of the ways in which other machines differ."""

import subprocess
import sys

import pytest

from stepbench.algorithms.executable import Executable


@pytest.mark.skipif(sys.platform == "win32", reason="imitates Windows")
def test_on_windows_a_command_keeps_its_backslashes(tmp_path, monkeypatch):
    files = [tmp_path / r"build\counter.exe", tmp_path / r"my models\wrist.bin"]
    for file in files:
        file.touch(0o755)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATHEXT", ".EXE")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        counter = Executable(command=r'build\counter.exe --model "my models\wrist.bin"')
    assert counter.data_files() == files


def test_algorithms_load_and_count_where_no_folder_can_be_written():
    script = """
import tempfile
import numpy as np

def refuse(*arguments, **options):
    raise PermissionError("read-only file system")

tempfile.TemporaryFile = refuse  # This is how numba tries each folder for its cache.
from stepbench.algorithms import Signal, installed_algorithms
bounce_g = 1 + 0.4 * np.sin(4 * np.pi * np.arange(250) / 12.5)
print(installed_algorithms()["bangle"]().detect(Signal(np.outer(bounce_g, [0, 0, 1]), 12.5)).count)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert float(done.stdout) == pytest.approx(40, abs=2)
