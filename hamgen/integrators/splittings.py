"""Symmetric splitting methods: drifts by the kinetic part and kicks by the potential, in turn."""

from itertools import accumulate, chain

from hamgen.integrators.integrator import Cost, Integrator, Need, Stepper

SPLITTING = Stepper("splitting", has_routines=True, converts=True)
SEPARABLE = Need("a Hamiltonian that is T(p) plus V(q, t)", lambda it: it.split is not None)
QUADRATIC = Need(
    "a Hamiltonian that is a quadratic form plus V(q, t)",
    lambda it: it.split is not None and it.split.is_quadratic,
)


def _mirrored(half: tuple[float, ...], count: int) -> tuple[float, ...]:
    """The palindrome of `count` weights that starts with `half` and adds up to 1."""
    middle = count - 2 * len(half)
    return (*half, *[(1 - 2 * sum(half)) / middle] * middle, *reversed(half))


def splitting(
    name: str,
    order: int,
    need: Need,
    drifts: tuple[float, ...],
    kicks: tuple[float, ...],
    processor: tuple[tuple[float, float], ...] = (),
    steps: float | None = None,
) -> Integrator:
    """A step starts and ends with a drift, which may be 0. Give the weights before the middle.

    A processor is pairs of a drift and a kick, to be taken before the first step. `steps` is that
    of its `Cost`.
    """
    count = len(drifts) + len(kicks) + 1
    drifts, kicks = _mirrored(drifts, count + 1), _mirrored(kicks, count)
    pairs = list(zip(drifts, kicks, strict=False))
    before, after = list(processor), [(0.0, 0.0)] * bool(processor)
    if processor and not drifts[0]:
        # A step's last kick and the next one's first are taken as one.
        before[-1] = before[-1][0], before[-1][1] + kicks[0]
        pairs = [*pairs[1:-1], (drifts[-2], 2 * kicks[0])]
    for drift, kick in reversed(before):
        after[-1:] = [(after[-1][0], -kick), (-drift, 0.0)]
    lead = sum(drift for drift, _ in processor)  # the processor moves the clock too
    weights = (
        *_composition(pairs, drifts[-1], lead),
        *_composition(before, 0.0, 0.0),
        *_composition(after[:-1], after[-1][0] if after else 0.0, lead),
    )
    # A processor and its checks add a tenth.
    cost = Cost(steps, len(pairs) * (1.1 if processor else 1), 3, 9) if steps else None
    return Integrator(name, order, SPLITTING, True, need, weights, cost, bool(processor))


def _composition(pairs: list[tuple[float, float]], last: float, start: float) -> list[float]:
    """In the form that templates/steppers/splitting.c reads."""
    times = list(accumulate((drift for drift, _ in pairs), initial=start))[1:]
    stages = [(*pair, time) for pair, time in zip(pairs, times, strict=True)]
    return [len(pairs), *chain.from_iterable(stages), last]


# Blanes, Casas and Escorihuela-Tomàs, Appl. Numer. Math. 182 (2022) 14.
A19 = splitting(
    "A19",
    8,
    QUADRATIC,
    drifts=(
        0.0505805,
        0.149999,
        -0.0551795510771615573511,
        0.423755898835337951482,
        -0.213495353584659048060,
        -0.0680769774574032619112,
        0.227917056974013435949,
        -0.235373619381058906525,
        0.387413869179878047817,
    ),
    kicks=(
        0.129478606560536730662,
        0.222257260092671143423,
        -0.0577514893325147204757,
        -0.0578312262103924910221,
        0.103087297437175356748,
        -0.140819612554090768206,
        0.0234462603492826276700,
        0.134854517356684096618,
        0.0287973821073779306345,
    ),
    steps=0.8,
)

# These five: Blanes and Moan, J. Comput. Appl. Math. 142 (2002) 313.
SRKN6B = splitting(
    "SRKN6b",
    4,
    QUADRATIC,
    drifts=(0.0, 0.245298957184271, 0.60487266571108),
    kicks=(0.0829844064174052, 0.396309801498368, -0.0390563049223486),
)

SRKN11B = splitting(
    "SRKN11b",
    6,
    QUADRATIC,
    drifts=(
        0.0,
        0.123229775946271,
        0.290553797799558,
        -0.127049212625417,
        -0.246331761062075,
        0.357208872795928,
    ),
    kicks=(
        0.0414649985182624,
        0.198128671918067,
        -0.0400061921041533,
        0.0752539843015807,
        -0.0115113874206879,
    ),
)

SRKN14A = splitting(
    "SRKN14a",
    6,
    QUADRATIC,
    drifts=(
        0.0378593198406116,
        0.102635633102435,
        -0.0258678882665587,
        0.314241403071447,
        -0.130144459517415,
        0.106417700369543,
        -0.00879424312851058,
    ),
    kicks=(
        0.09171915262446165,
        0.183983170005006,
        -0.05653436583288827,
        0.004914688774712854,
        0.143761127168358,
        0.328567693746804,
    ),
    steps=1.0,
)

S6 = splitting(
    "S6",
    4,
    SEPARABLE,
    drifts=(0.0, 0.209515106613362, -0.143851773179818),
    kicks=(0.0792036964311957, 0.353172906049774, -0.0420650803577195),
)

S10 = splitting(
    "S10",
    6,
    SEPARABLE,
    drifts=(0.0, 0.148816447901042, -0.132385865767784, 0.067307604692185, 0.432666402578175),
    kicks=(
        0.0502627644003922,
        0.413514300428344,
        0.0450798897943977,
        -0.188054853819569,
        0.54196067845078,
    ),
)

# Kahan and Li, Math. Comp. 66 (1997) 1089.
KAHAN_LI17 = splitting(
    "KahanLi17",
    8,
    SEPARABLE,
    drifts=(
        0.0,
        0.13020248308889007,
        0.5611629817751084,
        -0.38947496264484727,
        0.1588419065551556,
        -0.39590389413323757,
        0.1845396409783157,
        0.25837438768632204,
        0.2950117236093103,
    ),
    kicks=(
        0.06510124154444503,
        0.3456827324319992,
        0.08584400956513055,
        -0.11531652804484584,
        -0.11853099378904099,
        -0.10568212657746093,
        0.22145701433231887,
        0.27669305564781616,
    ),
    steps=1.3,
)

ALL = (A19, SRKN14A, SRKN11B, SRKN6B, KAHAN_LI17, S10, S6)
