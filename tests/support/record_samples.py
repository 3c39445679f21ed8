"""Records and tables made from closed forms."""

import numpy as np
import pandas as pd

STEP_S, COUNT, ONSET_S = 0.005, 8000, 15.0
FREQUENCIES_HZ = (0.25, 0.3, 0.4, 0.5, 1, 2, 3, 4, 5, 6, 8, 10, 12, 14)


def shaking_cms2(kappa_s=0.04, seed=0, noise=1e-4, count=COUNT, onset_s=ONSET_S):
    """Six seconds of noise whose spectrum decays by κ above 1 Hz, with a peak of 100."""
    random, freqs_hz = np.random.default_rng(seed), np.fft.rfftfreq(count, STEP_S)
    after_s = np.maximum(np.arange(count) * STEP_S - onset_s, 0)
    burst = (
        random.standard_normal(count) * np.minimum(after_s / 0.2, 1) * np.exp(-((after_s / 4) ** 2))
    )
    shape = freqs_hz**2 / (1 + freqs_hz**2) * np.exp(-np.pi * kappa_s * freqs_hz)
    motion = np.fft.irfft(np.fft.rfft(burst) * shape, count)
    background = np.diff(random.standard_normal(count + 1))
    return 100 * (motion / np.abs(motion).max() + noise * background)


def esm_text(values, stream="HNE", station="AAA", **fields):
    header = {
        "EVENT_NAME": "TEST",
        "EVENT_ID": "E1",
        "EVENT_DATE_YYYYMMDD": "20200102",
        "EVENT_TIME_HHMMSS": "030405",
        "EVENT_LATITUDE_DEGREE": 46.3,
        "EVENT_LONGITUDE_DEGREE": 13.1,
        "EVENT_DEPTH_KM": 8,
        "MAGNITUDE_W": 5.5,
        "NETWORK": "XX",
        "STATION_CODE": station,
        "STATION_LATITUDE_DEGREE": 46.2,
        "STATION_LONGITUDE_DEGREE": 13.2,
        "SAMPLING_INTERVAL_S": STEP_S,
        "NDATA": len(values),
        "STREAM": stream,
        "UNITS": "cm/s^2",
        "FILTER_ORDER": 2,
        "LOW_CUT_FREQUENCY_HZ": 0.05,
        "HIGH_CUT_FREQUENCY_HZ": 50,
        "DATA_TYPE": "ACCELERATION",
        "USER5": "",
    } | fields
    return "".join(f"{k}: {v}\n" for k, v in header.items()) + "".join(f"{v:.6f}\n" for v in values)


def _in_fives(values, spec):
    cells = [format(value, spec) for value in values]
    return "".join("".join(cells[at : at + 5]) + "\n" for at in range(0, len(cells), 5))


def itaca_text(values):
    return f"""Event Date & Time             : 2020-01-02 03:04:05
Station Code / Name           : AAA / Somewhere
Orientation                   : NS
Processing Info               : Acausal Butterworth bandpass filtering (4pole-4pole).
Filter Cut-off Frequency (Hz) : 0.050 - 50.000
Time Increment (s)            : {STEP_S}
Number of Data                : {len(values)}
Accelaration time series in m/s/s
{_in_fives(values / 100, "14.7E")}"""


def peer_text(values, sizes="NPTS= {count}, DT= .0050 SEC"):
    return f"""PEER NGA STRONG MOTION DATABASE RECORD
Test-01, 1/2/2020, AAA, 270
ACCELERATION TIME SERIES IN UNITS OF G
{sizes.format(count=len(values))}
{_in_fives(values / 980.665, "15.7E")}"""


def columns_text(values, header="time_s,acceleration (cm/s2)\n", separator=","):
    return header + "".join(f"{n * STEP_S:.3f}{separator}{v:.6f}\n" for n, v in enumerate(values))


def path_log10(hz, km, q0=260, exponent=0.55):
    """Eq. 3 to 5 of Malagnini et al. (2002), from 1 km."""

    def spreading(edges_km, powers):
        spans = np.log10(np.clip(np.asarray(km, float)[..., None], edges_km[:-1], edges_km[1:]))
        return (spans - np.log10(edges_km[:-1])) @ powers

    low = spreading(np.array([1, 50, 60, 80, 100, 999]), [-1, -1.6, -1.2, -1.3, -0.5])
    high = spreading(np.array([1, 40, 50, 60, 100, 999]), [-0.95, -1.2, -1.8, -1.2, -0.5])
    return np.where(hz <= 1, low, high) - np.pi * hz * km / (3.5 * q0 * hz**exponent) / np.log(10)


def band_table(events=150, stations=12, each=8, scatter=0.0, outliers=0.0, km=(10, 200), seed=0):
    """The paper's model at 200 bar and κ0 0.045 s, with site terms that add up to zero."""
    random = np.random.default_rng(seed)
    chosen = np.array([random.permutation(stations)[:each] for _ in range(events)])
    records = pd.DataFrame({"event": np.repeat(range(events), each), "station": chosen.ravel()})
    records["rhypo_km"] = random.uniform(*km, len(records))
    records["mw"] = random.uniform(2.5, 5.5, events).round(1)[records.event]
    table = records.merge(pd.DataFrame({"frequency_hz": FREQUENCIES_HZ}), "cross")
    hz, moment = table.frequency_hz, 10 ** (1.5 * table.mw + 16.05)
    corner_hz = 4.9e6 * 3.5 * (200 / moment) ** (1 / 3)
    source = 0.55 * 0.707 * 2e-20 / (4 * np.pi * 2.8 * 3.5**3) * 2 * np.pi * hz * moment
    log_cm = np.log10(source / (1 + (hz / corner_hz) ** 2) * np.exp(-np.pi * 0.045 * hz))
    log_cm += path_log10(hz, table.rhypo_km) + np.linspace(-0.3, 0.3, stations)[table.station]
    log_cm += scatter * random.standard_normal(len(table))
    log_cm += (random.random(len(table)) < outliers) * random.uniform(1, 3, len(table))
    names = {"event": "E" + table.event.astype(str), "station": table.station.map("S{:02d}".format)}
    return table.assign(**names, fourier_cm=10**log_cm, duration_s=1 + 0.06 * table.rhypo_km)
