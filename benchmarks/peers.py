"""SALI by hamgen and its peers on one thread, interleaved, and compared at equal state error.

hamgen and heyoka run the whole ensemble, and their error is its lower quartile. The slow peers run
a few orbits that lie at that quartile, and their error is the median. No compiling is timed.
Reference states and heyoka's best configuration are kept in build/benchmarks/cache; delete it
on a new machine.
"""

import argparse
from importlib.util import find_spec

from benchmarks import OUTPUT
from benchmarks.cases import CASES

PEERS = ("heyoka", "pynamicalsys", "jitcode", "scipy")


def main() -> None:
    """Run the chosen cases, print their tables, and write the files."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", nargs="+", action="extend", choices=CASES, help="default: all")
    parser.add_argument("--peers", default=",".join(PEERS), help="default: %(default)s")
    parser.add_argument("--quick", action="store_true", help="fewer settings, and no figure")
    parser.add_argument("--repeats", type=int, help="default: 5, or 2 with --quick")
    options = parser.parse_args()
    peers = options.peers.split(",")
    if unknown := set(peers) - set(PEERS):
        parser.error(f"unknown peers {sorted(unknown)}; choose from {', '.join(PEERS)}")
    if not find_spec("heyoka"):
        parser.error(
            "heyoka gives the reference states: pip install -r benchmarks/requirements.txt"
        )
    for peer in [peer for peer in peers if not find_spec(peer)]:
        print(f"SKIPPED {peer}: it is not installed (see benchmarks/requirements.txt)\n")
        peers.remove(peer)

    # These import heyoka.
    from benchmarks import report
    from benchmarks.comparison import compare

    repeats = options.repeats or (2 if options.quick else 5)
    outcomes = []
    for name in options.case or CASES:
        outcomes.append(compare(CASES[name](), ["hamgen", *peers], repeats, options.quick))
        print(report.points_table(outcomes[-1]), flush=True)
        report.save(outcomes, OUTPUT / "peers")
    print(report.ratios_table(outcomes))
    if not options.quick:
        report.draw(outcomes, OUTPUT / "peers.png")


if __name__ == "__main__":
    main()
