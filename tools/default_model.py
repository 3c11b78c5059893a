"""Rebuild a shipped detector, with GAZECORE_DATA set.

Usage: python -m tools.default_model [--online] [FILE]
"""

import sys
from pathlib import Path

from bench.data import NoDataError, trials

from gazecore._base.progress import reporting
from gazecore._training.boosting import Plan, Stage, fit

from .material import INTERRUPTS, SEED, examples

MODELS = Path(__file__).resolve().parent.parent / "python/gazecore/models"
PLAN = Plan(
    fast=[
        Stage(16, 0.7, 10, 600_000, 120_000, 200),
        Stage(80, 0.35, 30, 2_000_000, 140_000, 128),
        Stage(96, 0.25, 50, 2_000_000, 140_000, 128),
    ],
    slow=[Stage(80, 0.16, 130, 900_000, 80_000, 16), Stage(40, 0.09, 130, 900_000, 80_000, 16)],
    bias={"pso": 0.3},
)
ONLINE_PLAN = Plan(
    fast=[
        Stage(16, 0.5, 10, 600_000, 120_000, 89),
        Stage(64, 0.35, 30, 2_000_000, 140_000, 89),
        Stage(80, 0.25, 50, 2_000_000, 140_000, 96),
    ],
    slow=[Stage(56, 0.2, 130, 900_000, 80_000, 32), Stage(32, 0.12, 130, 900_000, 80_000, 32)],
    bias={"pso": 0.3},
    delayed=[Stage(40, 0.35, 50, 1_500_000, 140_000, 128, delay_ms) for delay_ms in (4, 12, 40)],
)


def main(arguments: list[str]) -> None:
    online = "--online" in arguments
    given = [Path(argument) for argument in arguments if argument != "--online"]
    target = given[0] if given else MODELS / ("online.ferns" if online else "default.ferns")
    try:
        material = list(examples(trials("lund2013", "train"), trials("gazecom", "train")))
    except NoDataError as reason:
        sys.exit(str(reason))
    plan = ONLINE_PLAN if online else PLAN
    with reporting(None) as report:
        model = fit(material, INTERRUPTS, report, online=online, seed=SEED, plan=plan)
    model.save(target)
    print(f"{model}: {target.stat().st_size:,} bytes in {target}")


if __name__ == "__main__":
    main(sys.argv[1:])
