import json
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _core
from ._errors import warn
from ._options import EquationLike, make_options, take_equations


@dataclass(frozen=True)
class Finding:
    """For a failure, `text` has a headline and then the counterexample."""

    plugin: str
    scene: str
    verdict: Literal["held", "failed", "not tested"]
    text: str


@dataclass(frozen=True)
class Check:
    """It is true if nothing failed. As text it is what the command prints."""

    passed: bool
    findings: list[Finding] = field(repr=False)
    text: str = field(repr=False)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return self.text


def check(equation: EquationLike, **options: Any) -> Check:
    """Tests an equation for what the convergence theory needs, as `inward check` does, but in this process.

    With the keywords of `solve` it tests the states of that problem. A string may name a plugin of any kind.
    """
    keywords = {"equation": equation, **options}
    equations = take_equations(keywords)
    for own in equations:
        own.limit_dimensions()
    if isinstance(equation, str):
        keywords["target"] = keywords.pop("equation")[0]
    written, text = _core.check(make_options(keywords), equations, warn)
    findings = [Finding(**finding) for finding in json.loads(written)]
    return Check(all(finding.verdict != "failed" for finding in findings), findings, text)
