"""How often the shipped bottleneck check is wrong, over seeds that its baseline has not seen.

Each seed is swept once and checked three times: as it is, and with every run's metric 5 % lower
and 5 % higher. Prints a Markdown table.
"""

import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from tqdm import tqdm

import pedrun
from baseline_checks import ROOT, assignments, shared_options
from pedrun.baseline.file import read_baseline
from pedrun.studies.scenario_file import parse_assignments

FIRST_SEED = 1001
CURVES = {"Unchanged": 1.0, "5 % lower": 0.95, "5 % higher": 1.05}


def outcome(table):
    if table["passed"].all():
        return "Passed"
    return "Failed: changed" if (table["verdict"] == "changed").any() else "Failed: unsure or jams"


def main():
    parser = shared_options(__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    options = parser.parse_args()
    baseline = options.baselines / "bottleneck.yaml"
    metric = read_baseline(baseline).metric
    overrides = parse_assignments(assignments("bottleneck") + options.set)
    seeds, counts = range(FIRST_SEED, FIRST_SEED + options.seeds), defaultdict(Counter)
    for seed in tqdm(seeds, unit="seed", disable=None):
        with tempfile.TemporaryDirectory() as out:
            summary = pedrun.sweep(
                ROOT / "configs" / "bottleneck.yaml",
                out=out,
                overrides=overrides | {"seed": seed},
                jobs=options.jobs,
            )
            for name, factor in CURVES.items():
                shifted = summary.assign(**{metric: summary[metric] * factor})
                shifted.to_parquet(Path(out, "summary.parquet"))
                counts[name][outcome(pedrun.check(out, baseline=baseline))] += 1

    columns = ["Passed", "Failed: changed", "Failed: unsure or jams"]
    print(f"| Curve, seeds {seeds[0]} to {seeds[-1]} | {' | '.join(columns)} |")
    print("|---|--:|--:|--:|")
    for name, count in counts.items():
        print(f"| {name} | {' | '.join(str(count[column]) for column in columns)} |")


if __name__ == "__main__":
    main()
