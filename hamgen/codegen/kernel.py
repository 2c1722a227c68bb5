"""The C of the ensemble engine for one recipe: derive, schedule, print, and fill the templates."""

from dataclasses import replace

from hamgen.codegen.printer import VectorPrinter
from hamgen.codegen.program import Statement, schedule, with_inputs
from hamgen.codegen.recipe import Recipe
from hamgen.codegen.routines import Routine, routines
from hamgen.codegen.sources import render, text
from hamgen.symbolic.analysis.dynamics import Dynamics
from hamgen.symbolic.graph.functions import DERIVATIVES
from hamgen.symbolic.graph.nodes import STATE, Node

_HEADERS = {
    "trig.h": {"sin", "cos", "sincos"},
    "power.h": {"power"},
    "hyperbolic.h": {"sinh", "cosh", "tanh"},
}
_VECTORISED = {"exp", "log", "log1p", "floor"}.union(*_HEADERS.values())
# A step is unrolled if it is this short, and two are interleaved if their points are this small.
_MOST_UNROLLED_OPERATIONS = 250
_MOST_INTERLEAVED_SLOTS = 24


def engine_source(recipe: Recipe) -> str:
    """C that defines the static functions `work` and `release`."""
    # Only a run with no deviation vectors can rest on a kink, where |u|' = 0 keeps it.
    dynamics = Dynamics(recipe.model, one_sided=recipe.k != 0 or recipe.model.kind == "map")
    functions, par_size = _with_constants_hoisted(list(routines(recipe, dynamics)), recipe)
    bodies = [VectorPrinter().body(function.program) for function in functions]
    programs = {function.name: function.program for function in functions}
    used = {node.op for program in programs.values() for node in program.instructions}
    usual_k = 2 if recipe.k is None else recipe.k
    step = programs.get("stage") or programs["rates"]
    is_small = step.operations * (usual_k + 1) <= _MOST_UNROLLED_OPERATIONS
    is_tiny = dynamics.dim * (usual_k + 1) <= _MOST_INTERLEAVED_SLOTS
    switches = dynamics.switches if recipe.adaptive else []
    return render(
        "engine/engine.c.j2",
        recipe=recipe,
        dynamics=dynamics,
        functions=list(zip(functions, bodies, strict=True)),
        headers=[header for header, names in _HEADERS.items() if names & used],
        libm=sorted(used & DERIVATIVES.keys() - _VECTORISED),
        par_size=par_size,
        shared=max(body.shared for body in bodies),
        carried=max(body.carried for body in bodies),
        is_small=is_small and not (recipe.one_lane and recipe.k is None),
        blocks=2 if is_tiny and not recipe.one_lane else 1,
        stores={name: sum(bool(s.target) for s in each.once) for name, each in programs.items()},
        hot={"stage", "drift", *(["rates"] if recipe.model.kind == "map" else [])},
        has_features="read_features" in programs,
        timed_switches=[int(not each.depends & STATE) for each in switches],
    )


def kernel_source(recipe: Recipe) -> str:
    """The engine with the entry points that Python calls."""
    return engine_source(recipe) + text("engine/entry.c")


def _with_constants_hoisted(functions: list[Routine], recipe: Recipe) -> tuple[list[Routine], int]:
    """Compute what depends on parameters alone once an orbit, and keep it after them in `par`."""
    constants = dict.fromkeys(node for each in functions for node in each.program.constants())
    slots = dict(enumerate(constants, start=len(recipe.model.params)))
    inputs = {node: Node("input", data=("par", slot)) for slot, node in slots.items()}
    stores = [Statement(node, f"out[{i}]") for i, node in enumerate(constants)]
    purpose = "What depends on the parameters alone"
    setup = Routine(
        "derive_constants", purpose, "vec *restrict out", schedule(stores, [], in_place=False)
    )
    if inputs:
        functions = [replace(f, program=with_inputs(f.program, inputs)) for f in functions]
    return [setup, *functions], len(recipe.model.params) + len(constants)
