"""The words of lab sheets: units, column names and the labels of summary rows."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_BASES = {
    "V": "v volt volts в",
    "A": "a amp amps ampere amperes а",
    "ohm": "ohm ohms ω ом om",
    "Hz": "hz hertz гц",
    "F": "f farad farads ф",
    "H": "h гн",
    "W": "w watt watts вт",
    "Pa": "pa pascal pascals па",
    "m": "m meters metres м",
    "g": "g gram grams г",
    "s": "s sec secs с",
}
_SPELLINGS = {spelling: base for base, spellings in _BASES.items() for spelling in spellings.split()}
_PREFIXES = dict(zip("pnNuUμΜmMkKGпнмМк", "pnnµµµµmMkkGpnmMk", strict=True)) | {"мк": "µ"}
_WHOLE_UNITS = {
    "in": "in inch inches",
    "cm": "cm см",
    "mm": "millimeter millimeters millimetre millimetres",
    "mV": "millivolt millivolts",
    "mA": "milliamps",
    "N": "newton newtons",
    "K": "kelvin",
    "s": "seconds сек",
    "ms": "milliseconds",
    "µs": "microseconds",
    "min": "min minutes мин",
    "h": "hours",
    "°C": "°c degc °с oc ^c *c 'c celsius degreesc degreescelsius",
    "°F": "°f degf ^f *f 'f fahrenheit degreesf",
    "µm": "micron microns",
} | {unit: unit.lower() for unit in ("%", "hPa", "ppm", "dB", "dBm", "bar", "mbar", "psi", "rpm", "mil")}
_WHOLE = {spelling: unit for unit, spellings in _WHOLE_UNITS.items() for spelling in spellings.split()}
_CASED = {"h": "h", "K": "K", "N": "N", "C": "°C", "Nm": "N*m", "mT": "mT", "μT": "µT", "uT": "µT"}
SECONDS_IN = {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}

_COUPLING = re.compile(r"^(?:dc|ac)[ _]?(?=.)|(?<=.)[ _]?(?:dc|ac|rms|[24]w)$", re.IGNORECASE)
_SCALE_FACTOR = re.compile(r"10\s*(?:\^|\*\*|[-−]\d)|[×x*·]\s*10|\b0[.,]0*1\b|\b1e[-+]?\d|\b10+\s", re.IGNORECASE)
_BRACKETED = re.compile(r"[(\[]\s*([^()\[\]]{1,12}?)\s*[)\]]")
_RATIO = re.compile(r"(\w+)/([^\W\d]+)\^?[23]?")
_POWER = re.compile(r"[(\[]\s*([^\W\d²³]+)(?:\^([23])|([²³]))\s*[)\]]")
_DEGREES = re.compile(r".*(?<![a-z])temp(?:erature?)? ?[ _(\[]([CF]|K(?=[)\]]))[)\]]?", re.IGNORECASE)
_ENDING = re.compile(r"(,\s*|\s*/\s*|\s+in\s+|[\s_])([^\s,/_]{1,8})$")


def _vocabulary(words: str) -> frozenset[str]:
    return frozenset(words.split())


READING = _vocabulary("value values reading readings measurement measured messwert wartość odczyt значение показание")
INDEX = _vocabulary(
    "index idx i n no nr num number lp sample record rec count counter seq id scan sweep trial run row point step "
    "pomiar numer номер part channel ch"
)
TIME = _vocabulary(
    "time timestamp datetime date elapsed epoch unix utc ts seconds sec secs minutes hours millis ms "
    "zeit datum czas data время дата temps tiempo fecha"
)
# With these beside it, a word of TIME still names a clock, as "rise time" does not.
CLOCK = TIME | _vocabulary(
    "relative rel absolute abs sweep scan sample stamp run test log system local pc start since fractional x value "
    "s us ns micros min h uptime"
)
UNIT = _vocabulary("unit units uom einheit jednostka единица ед unité unidad")
STATUS = _vocabulary("status state operation flag flags overload")
SETTING = _vocabulary(
    "range digits nplc alarm limit tolerance nominal uncertainty signature checksum hold relative battery peak zakres"
)
# These also occur in names and remarks: Max, after 5 min.
_LOOSE_SUMMARY = _vocabulary(
    "min max minimum maximum count dev sem sigma ave media range spread tolerance nominal rsd cv cp cpk usl lsl"
)
_SUMMARY = _LOOSE_SUMMARY | _vocabulary(
    "mean average avg median std stdev stddev sd deviation variance stderr uncertainty total totals subtotal sum "
    "mittelwert mittel durchschnitt standardabweichung summe gesamt średnia średnio srednia śr odchylenie niepewność "
    "suma razem среднее средняя сред ср ско отклонение погрешность сумма итого всего moyenne écart promedio média "
    "desviación desvio gemiddelde průměr 平均 平均值 合计 合計"
)
_QUANTITIES = _vocabulary("napięcie prąd długość średnica próbka напряжение ток сопротивление диаметр длина")


def plain(text: str) -> str:
    """Text as it is compared: one Unicode form, one letter case, single spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def matching_names(names: Sequence[str], wanted: str | int) -> list[int]:
    """The places of the best matches: by number from 1, by name, without the unit, and only then in any letter case."""
    text = str(wanted).strip()
    if text.isdecimal() and text in map(str, range(1, len(names) + 1)):
        return [int(text) - 1]
    for spelling in (str, without_unit, plain, lambda name: plain(without_unit(name))):
        sought = text if spelling in (str, without_unit) else plain(text)
        if matches := [index for index, name in enumerate(names) if spelling(name) == sought]:
            return matches
    return []


def words_of(label: str) -> list[str]:
    """The words of a label, without what it has in brackets."""
    return re.findall(r"[^\W\d_]+", plain(_BRACKETED.sub(" ", unicodedata.normalize("NFKC", label))))


@lru_cache(maxsize=1024)
def is_summary(label: str) -> bool:
    """Whether a label announces a statistic, such as "Std. dev." or "średnia"."""
    words = words_of(label[:60])
    return (len(words) <= 4 and not _SUMMARY.isdisjoint(words)) or label.strip(" :=") in ("σ", "Σ", "x̄")


def is_loose_summary(label: str) -> bool:
    """Whether a label that `is_summary` might as well be a name or a remark."""
    found = _SUMMARY.intersection(words_of(label[:60]))
    return bool(found) and found <= _LOOSE_SUMMARY


def names_an_index(label: str) -> bool:
    return not unit_of_label(label) and (not INDEX.isdisjoint(words_of(label)) or "#" in label or "№" in label)


def names_a_time(label: str) -> bool:
    unit = unit_of_label(label)
    return unit in SECONDS_IN or (not unit and (not TIME.isdisjoint(words_of(label)) or plain(label) == "t"))


def is_known(word: str) -> bool:
    return bool(unit_named(word)) or plain(word) in READING | INDEX | TIME | UNIT | _SUMMARY | _QUANTITIES


@lru_cache(maxsize=1024)
def unit_named(text: str) -> str | None:
    """The unit that `text` spells ("Volt DC", "мВ", "kΩ"), or None."""
    text = _COUPLING.sub("", unicodedata.normalize("NFKC", text).strip()).replace(" ", "")
    lower = text.lower()
    if unit := _CASED.get(text) or _WHOLE.get(lower) or _SPELLINGS.get(lower):
        return unit
    for size in (1, 2):
        prefix, base = _PREFIXES.get(text[:size]), _SPELLINGS.get(lower[size:])
        if prefix and base and (prefix, base) != ("p", "m"):  # PM is a time of day
            # MV, MA and MM come from a header in capitals: no bench instrument reads megavolts.
            return ("m" if prefix == "M" and base not in ("ohm", "Hz", "Pa") else prefix) + base
    return None


def has_scale_factor(label: str) -> bool:
    return bool(_SCALE_FACTOR.search(unicodedata.normalize("NFKC", label)))


def unit_of_label(label: str) -> str | None:
    """The unit in a column's name: "U (mV)", "U [mV]", "U, mV", "U / mV", "u_mV" or just "mV"."""
    # Before the superscript becomes a digit, as "(V2)" may well be a name.
    if (power := _POWER.search(label[:200])) and (unit := unit_named(power[1])):
        return f"{unit}^{power[2] or unicodedata.digit(power[3])}"
    label = unicodedata.normalize("NFKC", label[:200]).strip(" :=")
    if has_scale_factor(label) and not _BRACKETED.search(label):
        return None
    if degrees := _DEGREES.fullmatch(label):  # here F is no farad
        return {"C": "°C", "F": "°F", "K": "K"}[degrees[1].upper()]
    for inside in reversed(_BRACKETED.findall(label)):
        if unit := unit_named(inside):
            return unit
        if (ratio := _RATIO.fullmatch(inside)) and unit_named(ratio[1]) and unit_named(ratio[2]):
            return ratio[0]
    if _COUPLING.search(label) and (unit := unit_named(label)):
        return unit
    ending = _ENDING.search(label)
    word = ending[2] if ending else label
    unit = unit_named(word)
    if ending and ending[1].strip(" _"):
        return None if "/" in ending[1] and unit_named(re.split(r"[\s,_]", label[: ending.start()])[-1]) else unit
    # With only a space before it, a letter is more often a name ("Sample A", "V in") than a unit.
    if unit == "A" and {"current", "i"} & set(words_of(label)):
        return unit
    return unit if unit == "V" or (len(word) > 1 and word.lower() not in ("in", "min")) or word == "Ω" else None


def without_unit(label: str) -> str:
    label = unicodedata.normalize("NFKC", label)
    bare = _BRACKETED.sub("", label).strip()
    return _ENDING.sub("", bare) if bare == label and unit_of_label(label) else bare
