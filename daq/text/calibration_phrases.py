"""The words for a calibration point's remarks."""

OF_CALIBRATIONS = {
    "no-limit": "The device's limit at this point is unknown, so its error is stated without a verdict. "
    "Give the limit with --accuracy.",
    "no-reference-accuracy": "The reference's own accuracy is unknown, so the uncertainty may be far too small and no "
    "verdict is given. Give --reference-accuracy, or the reference meter's --accuracy.",
    "low-tur": "The test uncertainty ratio is {tur:.3g}, under 4. The budget shows what to improve.",
}
