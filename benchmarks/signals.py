"""Seeded noise for the simulations, made without the code under test."""

import math

import numpy as np
from scipy.signal import lfilter

CORNER = 30  # the floor of `white_and_flicker` is the white noise of so many readings


def white(rng, n):
    return rng.standard_normal(n)


def autoregressive(rng, n, lag1):
    """Stationary, of first order and with σ = 1."""
    shocks = rng.standard_normal(n)
    shocks[1:] *= math.sqrt(1 - lag1**2)
    return lfilter([1.0], [1.0, -lag1], shocks)


def autoregressive_u(n, lag1):
    """The true standard deviation of the mean of `autoregressive`."""
    lags = np.arange(1, n)
    return math.sqrt((1 + 2 * np.sum((1 - lags / n) * lag1**lags)) / n)


def flicker(rng, n):
    """1/f noise with an Allan deviation of 1, cut from a longer stretch so that its ends are not tied together."""
    size = 1 << (4 * n).bit_length()
    spectrum = np.fft.rfft(rng.standard_normal(size))
    spectrum[1:] /= np.sqrt(4 * math.log(2) * np.fft.rfftfreq(size)[1:])
    return np.fft.irfft(spectrum)[:n]


def walk(rng, n):
    return rng.standard_normal(n).cumsum()


def white_and_flicker(rng, n):
    return white(rng, n) + flicker(rng, n) / math.sqrt(CORNER)


def quantised(rng, n, steps):
    """σ is so many display steps of 0.01, and the true value lies anywhere between two of them."""
    return np.round(12.3 + 0.01 * (rng.random() + steps * white(rng, n)), 2)


def heavy_tailed(rng, n, dof):
    return rng.standard_t(dof, n)
