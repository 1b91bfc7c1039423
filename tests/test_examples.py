"""The manual's Python examples run as they are written."""

import re
import subprocess
import sys

import pandas as pd

from needs import PROJECT


def test_the_three_examples(tmp_path):
    page = (PROJECT / "docs/examples.md").read_text("utf-8")
    script = "\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert abs(int(done.stdout.split()[0]) - 1.8 * 60) <= 2
    board = pd.read_csv(tmp_path / "my-results/leaderboard.csv").set_index("algorithm")
    # Its fixed height of 1.2 g misses the two gentlest walks.
    assert board.loc["naive-peaks", "lost_walks"] == 2
    assert (tmp_path / "my-results/report.html").is_file()
