import re
import runpy
import sys

import matplotlib
import pytest


def test_the_tutorials_python_rung_is_checked_and_converges(root, capsys):
    names = {}
    exec(re.findall(r"```python\n(.*?)```", (root / "docs/tutorial.md").read_text(), re.DOTALL)[0], names)
    assert "FAILED" not in capsys.readouterr().out
    assert names["study"].schemes[0].order > 0.8


def test_the_law_of_peeling_predicts_the_layers_of_a_sample(root, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.setattr(sys, "argv", ["peeling.py", "figure.png"])
    names = runpy.run_path(str(root / "examples/peeling.py"))
    assert names["predicted"].max() == pytest.approx(len(names["layers"]), rel=0.05)
