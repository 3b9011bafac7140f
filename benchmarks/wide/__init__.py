"""A wide set of problems: engineering models, smooth constrained problems and fits.

Each family has a part to develop on and a part that is held out. A change to a search is tried
on `development` alone. `held_out` is run when the work is done, to show whether the gain carries
over to problems that had no say in it.
"""

from functools import cache

import raw

from wide import development, held_out

PARTS = {"development": development.FAMILIES, "held-out": held_out.FAMILIES}
BUILDERS = {
    name: builder
    for families in PARTS.values()
    for family in families.values()
    for name, builder in family.items()
}


def names(family, part="development"):
    return list(PARTS[part][family])


@cache
def get(name):
    """A problem as a `Case`, with the values that references.py has found for it."""
    case = BUILDERS[name]()
    for row in raw.read("references"):
        if row["problem"] == name:
            return case._replace(best=row["best"], typical=row["typical"])
    return case
