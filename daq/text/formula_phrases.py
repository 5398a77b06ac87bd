"""The words for the remarks on a derived result."""

_ONE_METER = "{names:list} come from one meter on one range, and so may share its error. "

OF_FORMULAS = {
    "too-narrow": "The linear interval is too narrow: Monte Carlo gives {interval} at {p:.6g} %. "
    "Use --method monte-carlo.",
    "undefined": "The formula has no value in {share:.2g} % of the Monte Carlo trials, so the interval may not hold. "
    "Its inputs lie too near the end of a root's or another function's range.",
    "monte-carlo/flat": "The linear law gives no uncertainty here, as the derivatives are zero. "
    "So this result is by Monte Carlo.",
    "curved": "Worked out reading by reading and then averaged, the result would differ by {shift:spread}. It is the "
    "formula of the means, and the inputs vary too much for that to be the mean of the formula.",
    "same-meter/shared": _ONE_METER + "Here that would add, so it is taken as shared (r = 1). "
    "If you know better, say so with --correlate {pair}=R.",
    "same-meter/independent": _ONE_METER + "Here that would cancel, which no data sheet promises, so it is taken as "
    "independent (r = 0). If you know better, say so with --correlate {pair}=R.",
    "not-paired": "{a} and {b} were read during the same time but not in step, so they count as independent, and a "
    "fluctuation that they share is not allowed for. Record them for a [derived] table, or give --paired {a},{b}.",
    "no-partner": "{count} of the {n} readings of {name} are left out, as the others have no usable reading for them.",
}
