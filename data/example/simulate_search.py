"""Write the example search beside this file: python data/example/simulate_search.py"""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import Transformer

import strauss_scr as scr

DAYS, POINTS, STEP, MIDDLE = 8, 120, 100, 5e5 + 6.7e6j
folder, rng = Path(__file__).parent, np.random.default_rng(1)
to_degrees = Transformer.from_crs(32633, 4326, always_xy=True).transform

# Each day's walk is a rough loop from one camp.
bearings = 2 * np.pi * (np.arange(DAYS)[:, None] / DAYS + np.arange(POINTS) / POINTS)
walks = MIDDLE + (STEP * np.exp(1j * (bearings + rng.normal(0, 0.5, bearings.shape)))).cumsum(1)
lines = shapely.linestrings(np.stack([walks.real, walks.imag], axis=-1))
design = scr.search_design(lines, DAYS, effort=np.eye(DAYS))
domain = shapely.Point(MIDDLE.real, MIDDLE.imag).buffer(5642)  # 100 square km
survey = scr.simulate_survey(design, domain, scr.Parameters(100, 300, 1.5), seed=1).survey

dates, (animal, day, place) = np.datetime64("2024-09-02") + np.arange(DAYS), survey.captures.T
longitude, latitude = np.round(to_degrees(*survey.traps[place].T), 6)
finds = {"animal": [f"simulated-{i + 1}" for i in animal], "date": dates[day]}
table = pd.DataFrame(finds | {"longitude": longitude, "latitude": latitude})
table.to_csv(folder / "scats.csv", index=False, lineterminator="\n")

text = ['<?xml version="1.0"?>', '<gpx version="1.1" creator="strauss-scr">']
for date, walk in zip(dates, walks, strict=True):
    times = date + (8 * 3600 + 120 * np.arange(POINTS)).astype("timedelta64[s]")
    rows = zip(*to_degrees(walk.real, walk.imag), times, strict=True)
    points = (f'<trkpt lat="{y:.6f}" lon="{x:.6f}"><time>{t}Z</time></trkpt>' for x, y, t in rows)
    text += ["<trk><trkseg>", *points, "</trkseg></trk>"]
(folder / "tracks.gpx").write_text("\n".join([*text, "</gpx>\n"]), newline="\n")
