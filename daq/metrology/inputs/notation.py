"""Reads numbers, error limits and extra terms as data sheets and people write them."""

import functools
import re
from collections import defaultdict
from dataclasses import dataclass

from daq.metrology.errors import MetrologyError
from daq.metrology.inputs import distributions
from daq.metrology.inputs.units import conversion_factor, normalise_unit

LARGEST = 1e60  # fourth powers of anything smaller still fit a float
_LONGEST = 300
NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_CLASS_WORD = r"(?:accuracy )?(?:class|cl\.?|kl\.?|klasse|класс?|кл\.?) ?"
_CLASS = re.compile(rf"{_CLASS_WORD}(?:({NUMBER}) ?%?|\( ?({NUMBER}) ?\))", re.I)
_CLASS_RATIO = re.compile(rf"(?:{_CLASS_WORD})?({NUMBER}) ?/ ?({NUMBER})", re.I)
RATIOS = {"%": 1e-2, "percent": 1e-2, "‰": 1e-3, "ppm": 1e-6, "ppb": 1e-9}
RATIOS |= {f"{prefix}{unit}/{unit}": 1e-6 for prefix in "uµμ" for unit in ("v", "a", "ω", "ohm")}
_PROPORTION = re.compile(rf"({'|'.join(RATIOS)})? ?(?:of |[x×*·] ?)?(?:the )?(.*)")
_BASES = {
    **dict.fromkeys(("reading", "rdg", "rdng", "rd", "value", "measuredvalue"), "of_reading"),
    **dict.fromkeys(("input", "output", "setting"), "of_reading"),
    **dict.fromkeys(("range", "rng", "fs", "fsd", "fsr", "fullscale", "fullscalerange", "span"), "of_range"),
}
_COUNTS = re.compile(r"(?:digit|dgt|dig|count|cnt|ct|lsd|lsb|div|division)s?|d")
_UNIT = re.compile(r"(?:[^\W\d]|[°\"℃℉])[^\s,;()±%]*")
_WITH_DISTRIBUTION = re.compile(rf"(.*?)[ ,;(]+(?:at )?({distributions.PATTERN})\)?", re.I)
_BARE = ("whole", "bare")
_EXAMPLES = "Write it like '0.02 mm', 'class 1.5', '0.5% + 2 digits' or '35 ppm + 5 ppm range'."


@dataclass(frozen=True)
class Spec:
    """Δ = of_reading·|x| + of_range·range + of_normalising·X_N + counts·resolution + amounts."""

    text: str
    of_reading: float = 0.0
    of_range: float = 0.0
    of_normalising: float = 0.0
    counts: float = 0.0
    amounts: tuple[tuple[float, str], ...] = ()
    distribution: str | None = None
    bare_counts: bool = False  # as in "0.5% + 2"
    bare_ratio: bool = False  # a percentage that does not say what it is of

    def absolute(self, unit: str) -> float:
        """The fixed part, in the readings' unit."""
        try:
            return sum(x * conversion_factor(own or unit, unit, difference=True) for x, own in self.amounts)
        except MetrologyError as error:
            raise MetrologyError(f"The limit {self.text!r} does not fit the readings. {error}") from None


@functools.lru_cache(maxsize=256)
def parse_spec(text: str) -> Spec:
    """An error limit: a sum of parts, and perhaps its distribution after a comma."""
    body, distribution = tidy(text), None
    if match := _WITH_DISTRIBUTION.fullmatch(body):
        body, distribution = match[1], distributions.parse_distribution(match[2]).name
    parts = [part for piece in _split_sum(body) for part in _read_part(piece, text)]
    kinds = [kind for kind, _, _ in parts]
    _refuse_ambiguous(kinds, text)
    totals: defaultdict[str, float] = defaultdict(float)
    amounts = []
    bare_counts = False
    for kind, value, unit in parts:
        if kind == "whole" and {"bare_ratio", "of_reading"} & set(kinds):
            kind, bare_counts = "counts", True  # the way of handheld meters' data sheets
        if kind in ("whole", "bare", "amount"):
            amounts.append((value, unit))
        else:
            totals["of_reading" if kind == "bare_ratio" else kind] += value
    return Spec(
        text.strip(),
        **totals,
        amounts=tuple(amounts),
        distribution=distribution,
        bare_counts=bare_counts,
        bare_ratio="bare_ratio" in kinds,
    )


def parse_term(text: str) -> tuple[str, Spec]:
    """NAME=LIMIT[,DISTRIBUTION]."""
    name, equals, limit = text.partition("=")
    if not (equals and name.strip() and limit.strip()) or re.search(r"\d.*[,(] *k *$", name):
        raise MetrologyError(f"Cannot read the term {text!r}. Write NAME=LIMIT[,DISTRIBUTION], like 'loading=5 µV'.")
    return name.strip(), parse_spec(limit)


def with_unit(text: str, unit: str) -> str:
    """The limit with this unit after the amount that has none."""
    spec = parse_spec(text)
    if all(own for _, own in spec.amounts):
        return text
    match = _WITH_DISTRIBUTION.fullmatch(body := tidy(text))
    pieces = _split_sum(match[1] if match else body)
    named = " + ".join(f"{piece} {unit}" if _read_part(piece, text)[0][0] in _BARE else piece for piece in pieces)
    return f"{named}, {spec.distribution}" if spec.distribution else named


def parse_number(text: str) -> float:
    """A number as people type it: with a decimal comma too, where that cannot be a thousands mark."""
    return float(tidy(text))


def tidy(text: str) -> str:
    """Single spaces, decimal points and plain exponents."""
    if len(text) > _LONGEST:
        raise MetrologyError(f"A limit or tolerance may have {_LONGEST} characters, not {len(text)}. Shorten it.")
    if match := re.search(r"(?:(?<![\d.,])|(?<=\.\.))[1-9]\d{0,2},\d{3}(?!\d)", text):
        readings = f"{match[0].replace(',', '.')} or {match[0].replace(',', '')}"
        raise MetrologyError(f"{match[0]!r} in {text!r} may mean {readings}. Write one of those.")
    text = " ".join(text.translate(str.maketrans("−–％＋（）[]", "--%+()()")).split())
    text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    text = re.sub(r"(?<=\d) ?[x×*·] ?10(?:\^|\*\*|(?=-))(-?\d+)", r"e\1", text)
    superscripts = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
    return re.sub(r"(?<=\d) ?[x×*·] ?10(⁻?[⁰¹²³⁴-⁹]+)", lambda m: "e" + m[1].translate(superscripts), text)


def _split_sum(body: str) -> list[str]:
    body = _unbracketed(re.sub(r"\+ ?/? ?-", "±", body))
    return [_unbracketed(piece) for piece in re.split(r"(?<![\d.][eE])\+ ?±?|±| plus ", body)]


def _unbracketed(text: str) -> str:
    """Without a leading ± and a pair of brackets round the whole."""
    text = text.strip().lstrip("± ")
    match = re.fullmatch(r"\(((?:[^()]|\([^()]*\))*)\)", text)
    return match[1].strip().lstrip("± ") if match else text


def _read_part(piece: str, text: str) -> list[tuple[str, float, str]]:
    """One addend as (kind, value, unit); a class c/d gives two. Classes follow GOST 8.401."""
    if match := _CLASS_RATIO.fullmatch(piece):
        c, d = bounded(match[1]), bounded(match[2])
        if c < d:
            raise MetrologyError(f"In the class {text!r}, c/d, c must not be less than d. Check their order.")
        return [("of_reading", (c - d) / 100, ""), ("of_range", d / 100, "")]
    if match := _CLASS.fullmatch(piece):
        return [("of_normalising" if match[1] else "of_reading", bounded(match[1] or match[2]) / 100, "")]
    if piece.isdecimal():
        return [("whole", bounded(piece), "")]
    if match := re.fullmatch(rf"(?:1/([1-9]\d*)|({NUMBER})) ?(.*)", re.sub("^½", "1/2", piece)):
        value, rest = 1 / bounded(match[1]) if match[1] else bounded(match[2]), match[3]
        if part := _read_suffix(value, rest):
            return [part]
    raise MetrologyError(f"Cannot read the limit {text!r}. {_EXAMPLES}")


def _read_suffix(value: float, rest: str) -> tuple[str, float, str] | None:
    if not rest:
        return "bare", value, ""
    if match := _PROPORTION.fullmatch(rest.lower()):
        word = re.sub(r"[ .\-]", "", _unbracketed(match[2]).removeprefix("of "))
        if _COUNTS.fullmatch(word) and not match[1]:
            return "counts", value, ""
        # "5 fs" is a time.
        if (word in _BASES and rest != "fs") or (match[1] and not word):
            return _BASES.get(word, "bare_ratio"), value * RATIOS.get(match[1], 1.0), ""
        if match[1]:
            return None
    unit = normalise_unit(rest)
    return ("amount", value, unit) if _UNIT.fullmatch(unit) else None


def _refuse_ambiguous(kinds: list[str], text: str) -> None:
    ratios = kinds.count("bare_ratio")
    twice = ratios > 1 or (ratios and "of_reading" in kinds and "of_range" not in kinds)
    bare = [kind in _BARE for kind in kinds]
    if twice or sum(bare) > 1 or (bare[0] and kinds[1:2] == ["bare_ratio"]):
        pieces = [re.match(rf"({NUMBER}) ?(%|ppm)?", piece) for piece in _split_sum(tidy(text))]
        usual = "ppm" if "ppm" in text else "%"
        a, b = [*(m[1] + (m[2] or usual).replace("ppm", " ppm") for m in pieces if m), "0.1%", "0.1%"][:2]
        raise MetrologyError(
            f"The limit {text!r} is ambiguous: say what each part is of. "
            f"Write '{a} reading + {b} range' or '{a} reading + {b} reading'."
            + " A fixed amount goes last or takes its unit."
            * any(bare)
        )


def bounded(text: str) -> float:
    if abs(value := float(text)) > LARGEST:
        raise MetrologyError(f"{text} is too large. Numbers may reach {LARGEST:g}.")
    return value
