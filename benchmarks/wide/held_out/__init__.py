"""The problems that are HELD OUT: never run a search on them while you are changing it."""

from wide.held_out import fits, hock_schittkowski, models, stresses

FAMILIES = {
    "models": models.PROBLEMS,
    "smooth": hock_schittkowski.PROBLEMS,
    "fits": fits.PROBLEMS,
    "gradients": hock_schittkowski.PROBLEMS | {"disc": models.disc},
    "noise": stresses.PROBLEMS,
}
