"""Each case gives what release 1 gave. That shows a change, and not that either result is right."""

import json
import os
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from inputs import write_inputs
from record import HERE, arithmetic, cases, digest, read_ini, solve

RECORD = Path(os.environ.get("INWARD_RECORD") or HERE / "record.jsonl")
RECORDED_ARITHMETIC, *ENTRIES = map(json.loads, RECORD.read_text().splitlines())
CHANGES = read_ini("changes.ini")

# Another rounding can end an iteration at another sweep. This is ten times the default --tolerance.
OTHER_ROUNDING = 1e-5


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("inputs")
    write_inputs(made)
    return made


@pytest.fixture(scope="module")
def same_arithmetic(program):
    here = arithmetic(program)
    if here != RECORDED_ARITHMETIC:
        warnings.warn(
            f"Values are compared, and not bits: the record was made with {RECORDED_ARITHMETIC}, and this "
            f"is {here}. tests/release/README.md says how to make a record for this machine.",
            stacklevel=1,
        )
    return here == RECORDED_ARITHMETIC


def distance(u, entry):
    """The largest change in the samples, the ends of the range and the mean, as a share of the range."""
    finite = u[np.isfinite(u)]
    if np.isnan(u).any() or len(u) - len(finite) != entry["infinite"]:
        return np.inf
    old = list(entry["samples"].values())
    new = [*u[list(map(int, entry["samples"]))], finite.min(), finite.max(), finite.mean()]
    return np.abs(np.subtract(new, [*old, old[0], old[-1], entry["mean"]])).max() / (old[-1] - old[0])


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["case"])
def test_case(entry, program, folder, same_arithmetic):
    case = entry["case"]
    change = next((CHANGES[name] for name in reversed(CHANGES.sections()) if re.search(name, case)), {})

    def check(text, near=0.0, same_work=True):
        u, report = solve(program, folder, text)
        moved = distance(u, entry)
        if not same_arithmetic:
            assert moved <= max(near, OTHER_ROUNDING, 10 * float(report["options"]["tolerance"]))
        elif near > 0:
            assert moved <= near
        else:
            assert digest(u) == entry["hash"], f"u has moved by about {moved:.1e} of its range"
            if same_work:
                assert (report["sweeps"], report["residual"]) == (entry["sweeps"], entry["residual"])

    if "near" in change:
        check(case, float(change["near"]), same_work=False)
    if "same with" in change or not change:
        check(f"{case} {change.get('same with', '')}")


def test_the_record_holds_every_case():
    assert [entry["case"] for entry in ENTRIES] == list(cases())


def test_every_change_has_a_reason_and_a_case():
    for name in CHANGES.sections():
        keys = set(CHANGES[name])
        assert {"because"} < keys <= {"because", "near", "same with"}, name
        assert any(re.search(name, entry["case"]) for entry in ENTRIES), name
