"""How a crossing stands, by one rule for the dock and the documents. It imports no compiled package."""

from typing import Literal

from ..hydro.terms.findings import Finding

Standing = Literal["failed", "undersized", "check", "ok"]


def is_other_fault(finding: Finding) -> bool:
    """Whether it says what the existing culvert fails for apart from its capacity, which raises no flag."""
    return finding.code == "also_fails"


def standing(status: str, is_undersized: bool, has_faults: bool) -> Standing:
    """The worst that is true of a row and a culvert there, so that `ok` leaves nothing to do."""
    if status == "failed":
        return "failed"
    if is_undersized:
        return "undersized"
    return "check" if status == "check" or has_faults else "ok"
