"""κ, bands and arrivals on signals whose answers are known."""

import numpy as np
import pytest
from record_samples import COUNT, ONSET_S, STEP_S, shaking_cms2
from scipy import signal

from shakemap_fvg.records import kappa
from shakemap_fvg.records.bands import CENTRES_HZ, measure_bands
from shakemap_fvg.records.waveform import Band, Unfit, Waveform, check_samples
from shakemap_fvg.records.windows import find_windows

TIMES_S, WIDE = np.arange(COUNT) * STEP_S, Band(0.05, 80)


def waveform(acceleration, band=WIDE):
    return Waveform("E", False, STEP_S, acceleration, acceleration.cumsum() * STEP_S, band)


def kappa_of(samples, *, km=None, band=WIDE, **options):
    waveforms = [waveform(one, band) for one in samples]
    windows = find_windows(waveforms, s_s=ONSET_S)
    spectra = [kappa.window_spectra(one, windows, km, kappa.PAPER_Q) for one in waveforms]
    options = {"magnitude": 5, "least_snr": 3} | options
    return kappa.measure_kappa(spectra, band, windows.signal.length_s, **options)


@pytest.mark.parametrize("kappa_s", [0.01, 0.04, 0.08])
def test_kappa_is_unbiased_and_its_error_is_its_scatter(kappa_s):
    found = [kappa_of([shaking_cms2(kappa_s, seed + s) for s in (0, 99)]) for seed in range(30)]
    values, errors = np.array([(one.kappa_s, one.error_s) for one in found]).T
    assert values.mean() == pytest.approx(kappa_s, abs=0.0015)
    assert 0.5 < errors.mean() / values.std() < 2
    assert all(5 <= one.band.low_hz <= 10 for one in found)


def test_kappa_below_zero_is_kept_so_that_hard_rock_is_unbiased():
    found = [kappa_of([shaking_cms2(0, seed)]) for seed in range(30)]
    assert all(kappa.check_kappa(one) is None for one in found)
    assert min(one.kappa_s for one in found) < 0


def test_the_loss_by_q_is_put_back():
    freqs_hz = np.fft.rfftfreq(COUNT, STEP_S)
    loss = np.exp(-np.pi * 200 * freqs_hz**0.3 / (3.34 * 251))
    near, limits = shaking_cms2(), {"f1_hz": 8, "f2_hz": 30}
    far = np.fft.irfft(np.fft.rfft(near) * loss)
    expected = kappa_of([near], **limits).kappa_s
    assert kappa_of([far], km=200, **limits).kappa_s == pytest.approx(expected, abs=0.001)
    assert kappa_of([far], **limits).kappa_s > expected + 0.007


def test_the_band_ends_at_the_noise_or_the_filter_and_starts_above_the_corner():
    assert kappa_of([shaking_cms2(0.02)]).band.high_hz == 45
    assert kappa_of([shaking_cms2(0.02)], band=Band(0.1, 22)).band.high_hz == 22
    assert 15 < kappa_of([shaking_cms2(0.06, noise=0.003)]).band.high_hz < 32
    assert kappa_of([shaking_cms2(0.02)], magnitude=2).band.low_hz > 21
    with pytest.raises(Unfit, match="noisy"):
        kappa_of([shaking_cms2(0.12, noise=0.1)])


def test_bands_equal_scipys_causal_filters():
    acceleration = shaking_cms2(count=20_000, noise=0)
    fine = signal.resample(acceleration, 5 * acceleration.size)
    velocity = (fine.cumsum() - fine / 2) * STEP_S / 5
    found = measure_bands(one := waveform(acceleration), find_windows([one], s_s=ONSET_S), 0)
    for at, hz in enumerate(CENTRES_HZ):
        filtered = velocity
        for kind, corner_hz in (("high", hz / 2**0.5), ("low", hz * 2**0.5)):
            filtered = signal.sosfilt(
                signal.butter(8, corner_hz, kind, fs=1000, output="sos"), filtered
            )
        energy = np.cumsum(filtered[15_000:] ** 2)
        duration_s = np.ptp(np.searchsorted(energy, np.array([0.05, 0.75]) * energy[-1])) / 1000
        assert found.peak_cms[at] == pytest.approx(np.abs(filtered).max(), rel=0.02), hz
        assert found.duration_s[at] == pytest.approx(duration_s, abs=0.3 / hz), hz
        if hz >= 3:  # lower down, a plain window leaks
            window = fine[15_000 : 15_000 + round(1000 * duration_s)]
            freqs_hz = np.fft.rfftfreq(2**16, 0.001)[1:]
            spectrum = np.fft.rfft(window, 2**16)[1:] / 1000 / (2 * np.pi * freqs_hz)
            inside = np.abs(np.log2(freqs_hz / hz)) <= 0.5
            assert found.fourier_cm[at] == pytest.approx(
                np.mean(np.abs(spectrum[inside]) ** 2) ** 0.5, rel=0.1
            )


def test_corrected_fourier_amplitudes_are_those_of_the_whole_motion():
    ratios, freqs_hz = [], np.fft.rfftfreq(COUNT, STEP_S)[1:]
    shape = freqs_hz / (1 + freqs_hz**2) * np.exp(-np.pi * 0.06 * freqs_hz)
    for seed in range(60):
        one = waveform(shaking_cms2(0.06, seed, noise=1e-6))
        found = measure_bands(one, find_windows([one], s_s=ONSET_S), 3)
        whole = np.abs(np.fft.rfft(one.acceleration_cms2)[1:]) * STEP_S / (2 * np.pi * freqs_hz)
        level = np.mean((whole / shape)[freqs_hz < 30] ** 2) ** 0.5
        ratios.append(
            found.fourier_cm * found.fourier_factor / level / np.interp(CENTRES_HZ, freqs_hz, shape)
        )
    np.testing.assert_allclose(np.median(ratios, axis=0)[4:], 1, atol=0.1)


def test_a_band_is_empty_beyond_the_filter_or_in_the_noise():
    one = waveform(shaking_cms2(), Band(0.5, 12))
    kept = np.isfinite(measure_bands(one, find_windows([one], s_s=ONSET_S), 3).peak_cms)
    assert np.array(CENTRES_HZ)[kept].tolist() == [1, 2, 3, 4, 5, 6, 8]
    one = waveform(shaking_cms2() + 20 * np.sin(2 * np.pi * 12.5 * TIMES_S))
    found = measure_bands(one, find_windows([one], s_s=ONSET_S), 3)
    assert np.isnan(found.fourier_cm[-3:]).all() and np.isfinite(found.fourier_cm[4:10]).all()


@pytest.mark.parametrize("p_share", [0, 0.2])
@pytest.mark.parametrize("known", [{}, {"rhypo_km": 35}, {"rhypo_km": 35, "origin_s": 4}])
def test_the_s_arrival_is_found_behind_the_p_waves(p_share, known):
    one = waveform(shaking_cms2() + p_share * shaking_cms2(0.02, 1, onset_s=10))
    windows = find_windows([one], **known)
    assert windows.signal.start_s == pytest.approx(ONSET_S, abs=0.4)
    assert windows.noise.end_s < (10 if p_share else ONSET_S)


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda x: x.clip(-60, 60), "clipped"),
        (lambda x: np.where(np.abs(TIMES_S - 17) < 1, 0, x), "gap"),
        (lambda x: np.where(TIMES_S == 17, np.nan, x), "gap"),
        (lambda x: np.where(np.abs(TIMES_S - 17) < 0.2, 0, x), "gap"),
        (lambda x: np.where(TIMES_S == 17, 4000, x), "spike"),
        (lambda x: 0 * x, "dead"),
        (lambda x: x[:150], "short"),
    ],
)
def test_unfit_samples_are_known(spoil, reason):
    with pytest.raises(Unfit) as caught:
        check_samples(spoil(shaking_cms2()), STEP_S)
    assert caught.value.reason == reason


def test_padding_and_a_coarse_digitiser_are_no_faults():
    for samples in (np.pad(shaking_cms2(), 2000), np.round(shaking_cms2() / 10)):
        assert check_samples(samples, STEP_S) is None
