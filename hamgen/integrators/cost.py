"""Predict what an integrator costs on a system, from the operations of its formulas."""

from functools import lru_cache

from hamgen.integrators.integrator import Integrator
from hamgen.symbolic.analysis.dynamics import Dynamics
from hamgen.symbolic.graph.nodes import ALONG_ORBIT, Node, in_order

# Cycles for a vector of orbits, each with two deviation vectors, as measured on a Zen 3 core.
_ARITHMETIC, _ROOT_OR_DIVISION, _FUNCTION = 1.5, 12, 20


def predicted_cost(integrator: Integrator, dynamics: Dynamics, tol: float) -> float:
    """For a smooth orbit, in units that serve only to compare integrators."""
    assert integrator.cost
    steps, evaluations, algebra, turning = integrator.cost
    steps *= (1e-9 / tol) ** (1 / (integrator.order + 1))
    is_turning = bool(dynamics.split and dynamics.split.is_coupled)
    overhead = algebra * dynamics.dim / 2 + turning * is_turning
    return steps * evaluations * (_force_cycles(dynamics) + overhead)


@lru_cache(maxsize=64)
def _force_cycles(dynamics: Dynamics) -> float:
    nodes = in_order(rate.node for rate in dynamics.rates)
    return sum(_cycles(node) for node in nodes if node.depends & ALONG_ORBIT and node.args)


def _cycles(node: Node) -> float:
    if node.op == "pow":
        return _ARITHMETIC if node.data > 0 and node.data.denominator == 1 else _ROOT_OR_DIVISION
    if node.op == "exp":
        return _ROOT_OR_DIVISION
    if node.op in ("sum", "mul"):
        return _ARITHMETIC * (len(node.args) - 1)
    return _ARITHMETIC if node.op in ("select", "abs", "negative", "positive") else _FUNCTION
