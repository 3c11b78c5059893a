"""Write synthetic.csv: ten seconds at 500 Hz on a 1920x1080 px, 53x30 cm screen at 65 cm."""

from pathlib import Path

import numpy as np
import polars as pl

random = np.random.default_rng(0)
t = np.arange(5000) / 500
degrees, target = np.zeros(len(t), complex), 0j
for moment in np.cumsum(random.uniform(0.2, 0.45, 28)):
    step = complex(random.uniform(-9, 9), random.uniform(-6, 6)) - target
    peak_velocity = 550 * (1 - np.exp(-abs(step) / 6))
    degrees += step * (1 + np.tanh((t - moment) * 2 * peak_velocity / abs(step))) / 2
    target += step
degrees += random.normal(0, 0.01, len(t)) + 1j * random.normal(0, 0.01, len(t))
degrees[(t > 5.2) & (t < 5.32)] = complex(np.nan, np.nan)  # a loss that hides a saccade

pl.DataFrame(
    {
        "time_ms": np.arange(len(t)) * 2,
        "x_px": 959.5 + np.tan(np.radians(degrees.real)) * 65 * 1920 / 53,
        "y_px": 539.5 + np.tan(np.radians(degrees.imag)) * 65 * 1080 / 30,
    },
    nan_to_null=True,
).write_csv(Path(__file__).with_name("synthetic.csv"), float_precision=1)
