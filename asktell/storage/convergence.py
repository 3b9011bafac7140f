"""A search's convergence in the database's description. The keys are part of its format."""

from typing import Any

from asktell.core.search.convergence import Convergence, Milestone


def as_meta(convergence: Convergence, edition: int) -> dict[str, Any] | None:
    if convergence.reached is None:
        return None
    return {
        "edition": edition,
        "count": convergence.reached.count,
        "violation": convergence.reached.violation,
        "f": convergence.reached.f,
        "first f": convergence.first_f,
        "was undone": convergence.was_undone,
    }


def from_meta(entry: dict[str, Any] | None, edition: int) -> Convergence:
    """It no longer holds once the evaluations have been rewritten."""
    if entry is None or entry["edition"] != edition:
        return Convergence()
    reached = Milestone(entry["count"], entry["violation"], entry["f"])
    return Convergence(reached, entry["was undone"], first_f=entry["first f"])
