"""The words for a fit's remarks."""

OF_FITS = {
    "stretches": "Long gaps cut the {n} readings into {count} stretches. Their means were fitted, since readings "
    "within one say nothing of the wander between them.",
    "exact-fit": "The points lie exactly on the curve, so they show no scatter, and the uncertainty has none in it. "
    "Give each point's with --u, or the display's step with --resolution.",
    "noisy-x": "Scatter makes up {share:.1%} of the variance of x, and flattens the curve by about as much. The "
    "uncertainty allows for that. Make x change more.",
    "chi2": "The points scatter {ratio:.3g} times as much as their uncertainties say (χ² = {chi2:.4g} with {dof} "
    "degrees of freedom), so the intervals were widened by that. Look at the residuals for a bend or a wild point.",
    "correlated/residuals": "Neighbouring residuals are alike, so the intervals are up to {ratio:.2g} times as wide as "
    "for independent points. Look at them for wander, or for a bend that needs a higher --degree.",
    "correlated/few-points": "Neighbouring residuals are alike, which the intervals do not allow for. Look at them for "
    "a drift, or for a bend that needs a higher --degree.",
    "no-accuracy/fit": "The instrument's error limit is unknown, so its offset and gain are left out of the "
    "uncertainty. Give the limit with --accuracy.",
    "own-drift": "The whole change, {change:spread}, is within the instrument's limit of {limit:spread}, so the drift "
    "may be the instrument's own. Check it against a steadier standard.",
    "extrapolated": "{x} lies outside the points, where the interval holds only if the curve keeps its form.",
    "left-out/fit": "{count} of the {n} readings of '{name}' are overloads, held, withdrawn or without a time, and are "
    "left out. See `daq show`.",
    "flagged": "{count} readings of '{name}' carry a flag that may widen their limit. See `daq show`.",
    "unmatched": "{count} of {n} readings have no reading of '{name}' near them in time, and are left out.",
}
