"""The words for each of the metrology's remarks. A warning says what to do.

A field is one of the remark's figures. Besides Python's own formats there are those of `daq.text.remarks`.
"""

from daq.text.calibration_phrases import OF_CALIBRATIONS
from daq.text.fit_phrases import OF_FITS
from daq.text.formula_phrases import OF_FORMULAS
from daq.text.inspection_phrases import OF_INSPECTION

_OWN_LIMIT = "Give the limit from the data sheet with --accuracy."
_LAST_DIGIT = (
    " and the instrument's limit is unknown or zero, so one unit of the last digit, {step:unit}, was taken as the "
    "limit. Give the true limit with --accuracy."
)
_NO_ACCURACY = (
    "The instrument's error limit is unknown, so the uncertainty {} and may be far too small. "
    "Give the limit with --accuracy."
)
_MANY_OUTLIERS = (
    "Some readings that stand out were kept, as they come in runs or are more than a tenth of the series. "
    "Look at the series for a step, a drift or a loose contact."
)
_UNSTABLE = (
    "The readings changed during the series, so their mean may not stand for one value. Let the set-up settle and "
    "record again, or look for the cause with daq compare --split."
)
_CORRELATED = "The readings are correlated, which makes the interval {times:g} times as wide as s/√n would. "
_MEANS_DIFFER = (
    "The means differ, so the series are not combined. {} a correction, "
    "or combine them all the same with --random-effects."
)

_OF_READINGS = {
    "no-readings": "There is no usable reading. Check the input and the instrument's range.",
    "not-numbers": "Left out as overloads or not numbers: {count} of {n} readings. Without its overloads a mean is "
    "biased: use a higher range, or check the input.",
    "outliers": "Left out as gross errors: {count} of {n} readings. Look for their cause; --outliers none keeps them.",
    "many-outliers": _MANY_OUTLIERS,
    "many-outliers/some-left-out": "Left out as gross errors: {count} readings. " + _MANY_OUTLIERS,
    "not-normal": "The readings are skewed enough to shift the interval, which assumes that they are normal. "
    "Look at their histogram for interference or two mixed populations.",
    "unstable": _UNSTABLE,
    "unstable/alike": _UNSTABLE + " Neighbouring readings are alike; allowing for it gives {allowed}.",
    "correlated": _CORRELATED + "Steady the set-up, or record for longer.",
    "correlated/floor": _CORRELATED
    + "They have reached a floor, so more of them may not narrow it. Steady the set-up.",
    "correlated/short": "Neighbouring readings are alike; allowing for it gives {allowed}. Take 30 readings or more, "
    "or give --independent if they were not taken in this order.",
}

_OF_LIMITS = {
    "no-accuracy": _NO_ACCURACY.format("is type A alone"),
    "no-accuracy/with-terms": _NO_ACCURACY.format("leaves out the instrument's own error"),
    "last-digit/one": "One reading shows no scatter" + _LAST_DIGIT,
    "last-digit/equal": "The readings are all equal" + _LAST_DIGIT,
    "bare-counts": "The bare number in {spec!r} was read as digits of the display. Write 'digits' or a unit after it.",
    "bare-percent": "The readings are in {unit}, and {spec!r} was read as a share of the reading. "
    "For a fixed limit, write the number alone.",
    "resolution-inferred": "One digit was taken as {step:unit}, the step that the readings lie on. "
    "Give --resolution if the display's differs.",
    "missing-setting/resolution": "The limit {spec!r} needs one digit's size. Give --resolution.",
    "missing-setting/range": "The limit {spec!r} needs the instrument's range. Give --range.",
    "over-range": "There are readings well beyond the range of {range:unit}. "
    "Check that --range is in the readings' unit.",
    "range-differs": "The limit uses the recorded range of {range:unit}, not --range {given:g}. "
    "To use another, write that part of the limit as an amount.",
    "unverified": "The {table} figures used here are unverified. Check them against the maker's data sheet, "
    "and give --accuracy if they differ.",
    "no-table-row/reach": "The {table} accuracy table reaches only to {reach:unit}. " + _OWN_LIMIT,
    "no-table-row/range": "The {table} accuracy table has no row for the {range:unit} range. " + _OWN_LIMIT,
    "no-table-row/unknown-range": "The {table} accuracy table needs the range, which is not known for every reading. "
    "Give --range.",
    "no-table-row/band": "The {table} accuracy table has no band that holds {hz:g} Hz. "
    "Give the signal's --frequency, or --accuracy.",
    "no-table-row/interval": "The {table} accuracy table has no {asked} figures here. "
    "Give --cal-interval ({offered:list}) or --accuracy.",
    "no-table-row/setting": "The {table} accuracy table needs the range or the display step. "
    "Give --range and --resolution, or --accuracy.",
    "frequency-assumed": "AC accuracy depends on frequency, and 1 kHz was assumed. "
    "Give the signal's --frequency in Hz.",
    "cal-interval": "The {table} table has no {asked} figures here, so its {used} figures were used. "
    "For a tighter limit, give --accuracy.",
    "conditions/24h": "24-hour figures hold within 1 °C of calibration and leave out the calibration standard's own "
    "uncertainty. Add that with --term.",
    "conditions/low-end": "The {table} table holds only above {percent:g} % of the range, and there are readings "
    "below that. Use a lower range.",
    "temperature": "The {table} table does not say how its limit grows at {ambient:g} °C, so the limit may be too "
    "small. Add the effect with --term temperature=LIMIT.",
}

_OF_METHODS = {
    "method/no-limits": "The composition method needs each reading's limit, so gum was used. Give --accuracy.",
    "method/shapes": "The {method} method takes limits as rectangular. For other shapes use --method convolution.",
    "few-readings": "With {n} readings Student's interval, ±{student:unit}, is wider than the instrument's limit of "
    "{limit:unit}. Take more readings, or see --method composition.",
    "composition": "This method treats the readings' errors as independent, which those of one instrument are not, so "
    "the interval may be too narrow. For a result to sign, use --method gum or convolution.",
    "scatter": "The readings scatter by more than their limits allow, and composition ignores scatter. "
    "Use --method gum.",
    "guard-band": "The guard bands are wider than the tolerance, so nothing can pass. "
    "Measure more accurately, or agree on a smaller --guard-band.",
    "unused-option/k": "The {method} method finds its own factor and ignores --k. Give --confidence.",
    "unused-option/reliability": "--type-b-reliability does not widen the {method} interval. Use --method gum.",
    "unused-option/sigma": "--sigma has no effect here. Give --outliers 3sigma with it.",
    "unused-option/guard-band": "--guard-band has no effect here. Give --tolerance with it.",
    "unused-option/rule": "--rule has no effect without --reference. For a tolerance, give --guard-band.",
    "unused-option/table": "{option:flag} acts only on an instrument's table, and none is in use. "
    "Allow for it in --accuracy or with --term.",
}

_OF_COMPARISONS = {
    "means-differ": _MEANS_DIFFER.format("Find the cause and enter"),
    "means-differ/explained": _MEANS_DIFFER.format("The instruments' limits explain it (E_n ≤ 1). Enter"),
    "not-testable/means": "Without any scatter the means cannot be tested, and as they are not equal the series are "
    "not combined. Judge the offsets against the instruments' limits, or take more readings at a finer resolution.",
    "not-testable/precision": "A series shows too little scatter to test the precision, so it was taken as equal. "
    "Check that the instrument was not holding its reading, or take more readings at a finer resolution.",
    "too-close": "The means agree better than their scatter makes likely. That can be chance; "
    "check that no readings were copied, and that nothing periodic inflates the scatter.",
    "unstable/split": "The series changed while it was recorded, so no mean may stand for one value. Let the set-up "
    "settle and record again, or analyse only a steady stretch.",
    "short-parts": "The readings are correlated, and parts of fewer than {fewest} cannot allow for that: their means "
    "may differ by slow noise alone. Use fewer parts, or a longer series.",
    "same-readings": "{first} and {second} hold the same readings. If one is a copy, leave it out: "
    "counting readings twice makes a combined uncertainty too small.",
    "mixed-units": "The number in {option:flag} was taken in each series' own unit, {first} and {second}. Write "
    "--accuracy, --term and --tolerance with their unit; for other options convert the readings to one unit.",
    "no-accuracy/combined": "The error limit of {name} is unknown, so the combined uncertainty covers only the other "
    "instruments' share and may be far too small. Give the limit with --accuracy.",
    "method/combined": "The composition method does not combine series, so gum was used. Choose another.",
}

_NOTES_OF_TESTS = {
    "note/few-or-equal": "it needs {fewest:count} readings that are not all equal",
    "note/below-step": "the scatter is below half a display step",
    "note/not-deciding": "correlation lowers it as drift does, so it does not decide",
    "note/few-independent": "too few independent readings",
    "note/coarse": "too few distinct values: the display step is coarse against the scatter",
    "note/thinned": "one reading in {stride} was used, because neighbours are correlated",
    "note/tails": "{beyond} readings lie beyond {z:.2f} s, and {allowed} may",
    "note/no-spread": "no series has any spread",
    "note/one-without-spread": "a series has no spread",
    "note/one-reading": "a series has only one reading",
    "note/all-equal": "all the readings are equal",
    "note/equally-far": "all readings are equally far from the middle",
    "note/each-equally-far": "in each series all readings are equally far from the median",
    "note/stated": "a stated result has no readings",
    "note/no-distances": "within each series the distances are all equal",
    "note/too-close": "the means agree too well",
}

_WORKING_OF_LIMITS = {
    "limit/spec": "{sum:sum} = {limit:unit}",
    "limit/spec-on-range": "{n} on the {range:unit} range: {sum:sum} = {limit:unit}",
    "limit/mean": "Δ = the mean of all the readings' limits = {limit:unit}",
    "limit/row": "{row:row}: {sum:equals}{limit:unit}",
    "limit/adder": "plus {name}: {sum:equals}{limit:unit}",
    "limit/excess": "plus {name}: for the part above {above:g} = {limit:unit}",
    "limit/temperature": "plus {degrees:g} °C outside {band[0]:g} to {band[1]:g} °C: {degrees:g} × ({sum:sum}) "
    "= {limit:unit}",
    "limit/conditions": "the table's conditions: {conditions}",
}

PHRASES = (
    OF_FITS
    | OF_FORMULAS
    | OF_INSPECTION
    | OF_CALIBRATIONS
    | _OF_READINGS
    | _OF_LIMITS
    | _OF_METHODS
    | _OF_COMPARISONS
    | _NOTES_OF_TESTS
    | _WORKING_OF_LIMITS
)
