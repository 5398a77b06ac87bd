"""The words for the remarks on parts and gauges."""

_PRESUMED = " Cp and Cpk presume a steady process, so go by Pp and Ppk, and look for the cause on the chart."

OF_INSPECTION = {
    "not-steady/point": "The process is not steady: a point lies further out than chance explains." + _PRESUMED,
    "not-steady/level": "The process is not steady: its level shifts or drifts." + _PRESUMED,
    "not-steady/spread": "The process is not steady: its spread changes." + _PRESUMED,
    "not-normal/parts": "The values do not look normal, which the indices, their intervals and the expected share "
    "outside assume. Look at the histogram for a skew, or for parts from two sources.",
    "few-parts": "{n} parts are too few to trust the limits and the indices. Measure at least {enough}.",
    "incomplete-subgroup": "The last subgroup has {count} of its {size} parts. They count in the mean, Pp and Ppk, but "
    "are not on the chart. Measure the rest.",
    "coarse/tolerance": "The gauge's step, {step:unit}, is {share:.0%} of the tolerance, and should be at most 5%. "
    "Use a finer gauge, or give the true step with --resolution.",
    "coarse/process": "The gauge's step, {step:unit}, is larger than the parts' standard deviation, {std:spread}, so "
    "rounding may cause signals. Use a finer gauge, or give the true step with --resolution.",
    "hidden-scatter": "The readings are equal or nearly so: the gauge's step, {step:unit}, hides their scatter. The "
    "figures rest on step/√12 = {least:spread} instead. A finer gauge would show more.",
    "no-scatter": "The readings are equal, so s = 0 and no index follows. Give the gauge's step with --resolution.",
    "few-readings/study": "{n} readings are too few for a type 1 study. Take at least {fewest}, and better 50.",
    "one-operator": "There is one operator, so the study says nothing of reproducibility. Add a second and a third.",
    "small-study": "The study is small, with {parts} parts and {dof} degrees of freedom for repeatability. Have three "
    "operators measure ten parts three times.",
    "few-categories": "The gauge tells apart only {ndc} of the {enough} classes of these parts that process control "
    "needs. Use a finer gauge for that, or check that the parts span the process.",
    "wild-cell": "The readings of part {part!r} by {operator!r} differ far more than any others. They are kept. If one "
    "was a slip, measure it again.",
}
