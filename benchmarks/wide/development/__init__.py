"""The problems to DEVELOP on: run them as often as you like."""

from problems import SETS, ten_bar_truss

from wide.development import devices, fits, flows, hock_schittkowski, stresses, structures

CONTINUOUS_DESIGNS = ("cantilever", "i-beam", "ten-bar-truss")
FAMILIES = {
    "models": devices.PROBLEMS | flows.PROBLEMS | structures.PROBLEMS,
    "smooth": hock_schittkowski.PROBLEMS
    | {name: SETS["designs"][name] for name in CONTINUOUS_DESIGNS}
    | SETS["g"],
    "fits": fits.PROBLEMS,
    "gradients": hock_schittkowski.PROBLEMS
    | {"ten-bar-truss": ten_bar_truss, "bridge": structures.bridge, "wing": flows.wing},
    "noise": stresses.PROBLEMS,
}
