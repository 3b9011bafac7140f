"""Whether an OpenMDAO model has total derivatives that are exact and cost no further run."""

from typing import Any

from openmdao.components.exec_comp import ExecComp
from openmdao.core.group import Group, iter_solver_info
from openmdao.core.implicitcomponent import ImplicitComponent
from openmdao.core.indepvarcomp import IndepVarComp


def reason_against(model: Any) -> str | None:
    """Why the totals should not be used unasked; None if they should."""
    if not model._use_derivatives:
        return "the problem was set up with derivatives=False"
    for system in model.system_iter(include_self=True, recurse=True):
        if isinstance(system, ExecComp):  # it takes complex steps, but only in a formula
            continue
        name = repr(system.pathname) if system.pathname else "the model"
        if system._has_approx or system._owns_approx_jac:
            return f"{name} approximates them, which takes further runs"
        if not isinstance(system, Group | IndepVarComp) and _lacks_partials(system):
            return f"{name} computes no partial derivatives"
    return _unsolved(model)


def _lacks_partials(component: Any) -> bool:
    """OpenMDAO takes partials that were never declared to be zero."""
    outputs, inputs = (component._var_abs2meta[kind] for kind in ("output", "input"))
    declared = any(wrt in inputs for _, wrt in component._subjacs_info)
    return bool(outputs and inputs and not (declared or component.matrix_free))


def _unsolved(model: Any) -> str | None:
    """One pass through a cycle or an implicit component gives wrong totals, without any error."""
    solved: list[str] = []
    systems = model._sys_tree_visitor(
        iter_solver_info, predicate=lambda system: isinstance(system, Group | ImplicitComponent)
    )
    for path, _, cycles, *_, is_group, _, can_solve in systems:
        if can_solve:
            solved.append(f"{path}." if path else "")
        elif (cycles or not is_group) and not path.startswith(tuple(solved)):
            return f"{repr(path) if path else 'the model'} is coupled but has no linear solver"
    return None
