"""Files as people and programs save them, all written for these tests. Unless it says otherwise, each holds VALUES."""

from typing import NamedTuple

VALUES = [10.012, 10.015, 10.009, 10.0131, 10.011]


class Case(NamedTuple):
    text: str
    unit: str = ""
    values: list = VALUES
    options: dict = {}  # noqa: RUF012


def rows(template, mark=".", spec="", values=VALUES):
    """A line for each value `{v}`; `{i}` counts from 0 and `{n}` from 1."""
    spelt = (format(value, spec).replace(".", mark) for value in values)
    return "".join(template.format(i=i, n=i + 1, v=v) + "\n" for i, v in enumerate(spelt))


def across(separator, mark="."):
    return separator.join(rows("{v}", mark).split()) + "\n"


COLUMN, COMMAS = rows("{v}"), rows("{v}", ",")
SCPI = "+.8E"

INSTRUMENTS = {
    "Keysight 34465A": Case(
        "Start date:,03/14/2026,Start time:,09:30:00.250\nSample interval:,0.500000\nReading #,Reading\n"
        + rows("{n},{v}", spec=SCPI)
    ),
    "Keysight 34461A, bare": Case(rows("{v}", spec=SCPI)),
    "SCPI reply": Case(",".join(rows("{v}", spec=SCPI).split())),
    "SCPI replies with units": Case(rows("{v} VDC", spec=SCPI), "V"),
    "BenchVue meter": Case(
        "Address,USB0::0x2A8D::0x1301::MY5700::0::INSTR\nModel,34461A\nSerial Number,MY5700\nFirmware,A.02.17\n\n"
        "Measurement,DC Voltage\nRange,10\nNPLC,10\nStart Time,2026-03-14 09:30:00.000\n\n"
        "Sample Number,Time (s),DC Voltage (Vdc)\n" + rows("{n},2026-03-14 09:30:0{i}.120,{v}"),
        "V",
    ),
    "BenchVue scanner": Case(
        "Address,TCPIP0::daq::inst0::INSTR,,\nModel,DAQ970A,,\nTotal Channels,1,,\n"
        "Channels,Name,Function,Range,Resolution,NPLC,Gain,Offset\n101,ref,DC Voltage,10,0.00003,1,1,0\n"
        "Scan Control:,Start Action:,Immediately,Stop Action:,User Terminated\n"
        "Scan Sweep Time (Sec),Scan Number,101 (Vdc)- ref\n" + rows("2026-03-14 09:30:0{i}.610,{n},{v}"),
        "V",
    ),
    "BenchVue scanner, decimal comma": Case(
        "Address;TCPIP0::daq::inst0::INSTR\nModel;DAQ970A\nScan Sweep Time (Sec);Scan Number;101 (°C)\n"
        + rows("2026-03-14 09:30:0{i},610;{n};{v}", ","),
        "°C",
    ),
    "BenchLink": Case(
        "Name:\tData 3/14/2026\nOwner:\tlab\nAcquisition Date:\t3/14/2026 9:30:00\nTotal Channels:\t1\n"
        "Channel\tName\tFunction\tRange\tResolution\tScale\tGain\tOffset\n101\t\tDC Voltage\tAuto\t5.5\tFalse\t1\t0\n"
        "Scan Control:\tStart Action:\tImmediately\nScan\tTime\t101 (VDC)\tAlarm 101\n"
        + rows("{n}\t3/14/2026 09:30:0{i}:031\t{v}\t0"),
        "V",
    ),
    "TestController": Case(
        '"index";"time";"minutes";"dateTime";"K34465.VoltageDC"\n' + rows("{i};{i},001;0,0{i}7;177348060{i},5;{v}", ",")
    ),
    "Keithley buffer": Case(
        "Style,Standard\nAppend Mode,1\nFill Mode,1\nCapacity,100000\nCount,5\nBase Time Seconds,1773480600\n"
        "Base Time Fractional,.250000000\nBase Time,03/14/2026 09:30:00.250000000\n"
        "Index,Reading,Unit,Range Digits,Disp Digits,Math,Start Group,Limit1 High,Limit1 Low,Terminal,Questionable,"
        "Origin,Date,Time,Fractional Seconds,Unit\n"
        + rows("{n},{v},Volt DC,10,6.5,F,F,F,F,Front,F,Main,03/14/2026,09:30:0{i},.250,Volt DC"),
        "V",
    ),
    "Keithley 2000 elements": Case(rows("{v}VDC,+0000{i}.250SECS,+0000{n}RDNG#", spec=SCPI), "V"),
    "KickStart": Case(
        "KickStart,2.11\nInstrument,DMM6500\nSettings\nFunction,DC Voltage\nRange,10 V\nNPLC,1\nMeasure Count,5\n\n"
        "Min,10.009\nMax,10.015\nMean,10.01202\nStdDev,0.00225\n\nIndex,Time (s),DC Voltage (V)\n"
        + rows("{n},{i}.02,{v}"),
        "V",
    ),
    "FlukeView Forms": Case(
        "Meter ID,FLUKE 289 V1.16 1234567\nStart Time,3/14/2026 9:30:00 AM\nElapsed Time,0:00:05\nTotal readings,5\n\n"
        "Max Time,Max,Average,Min,Min Time\n3/14/2026 9:30:01 AM,10.016 V DC,10.012 V DC,10.008 V DC,"
        "3/14/2026 9:30:02 AM\n\n"
        "Reading,Sample,Start Time,Duration,Max,Average,Min,Description\n"
        + rows("{n},{v} V DC,3/14/2026 9:30:0{i} AM,0:00:01.0,10.016 V DC,10.012 V DC,10.008 V DC,Interval")
        + "6,,3/14/2026 9:30:05 AM,,,,,Logging Stopped\n",
        "V",
        options={"column": "Sample"},
    ),
    "Fluke NetDAQ": Case(
        '"RUN1.CSV"\n"03/14/2026 09:30:00"\n"Reference"\n2\n"","VDC"\n' + rows("46095.39583{i},{v}"),
        "V",
        options={"column": 2},
    ),
    "LabVIEW": Case(
        "LabVIEW Measurement\t\nWriter_Version\t2\nReader_Version\t2\nSeparator\tTab\nDecimal_Separator\t,\n"
        "Multi_Headings\tNo\nX_Columns\tOne\nTime_Pref\tRelative\nDate\t2026/03/14\nTime\t09:30:00,2500000001\n"
        "***End_of_Header***\t\n\t\nChannels\t1\t\nSamples\t5\t\nDate\t2026/03/14\t\nTime\t09:30:00,2500000001\t\n"
        "Y_Unit_Label\tVolts\t\nX_Dimension\tTime\t\nX0\t0,0000000000000000E+0\t\nDelta_X\t1,000000\t\n"
        "***End_of_Header***\t\t\nX_Value\tVoltage\tComment\n" + rows("{i},000000\t{v}", ",", ".6f"),
        "V",
    ),
    "LabVIEW, no X": Case(
        "LabVIEW Measurement\t\nWriter_Version\t2\nX_Columns\tNo\n***End_of_Header***\t\n\t\nChannels\t1\t\n"
        "Samples\t5\t\nX0\t0.0000000000000000E+0\t\nDelta_X\t0.001000\t\n***End_of_Header***\t\t\n"
        "X_Value\tUntitled\tComment\n" + rows("\t{v}", spec=".6f")
    ),
    "sigrok CSV": Case(
        "; CSV generated by libsigrok 0.5.2\n; from UNI-T UT61E on Sat Mar 14 09:30:00 2026\n; Channels (1/1): P1\n"
        "V DC\n" + COLUMN,
        "V",
    ),
    "sigrok CSV with time": Case("; Samplerate: 1 kHz\nmilliseconds,V DC\n" + rows("{n},{v}"), "V"),
    "sigrok text": Case(rows("P1: {v} V DC AUTO"), "V"),
    "UNI-T software": Case(
        "No\tTime\tDC/AC\tValue\tUnit\tAUTO\n" + rows("{n}\t09:30:0{i}\tDC\t{v}\tmV\tAUTO"),
        "mV",
    ),
    "Arduino monitor": Case(rows("09:30:0{i}.123 -> {v}")),
    "Arduino print": Case("Starting...\n" + rows("Voltage: {v} V"), "V"),
    "key=value": Case(rows("t={i}.5 U={v}")),
    "U=": Case(rows("U={v}V"), "V"),
    "PuTTY": Case("=~=~=~=~=~=~= PuTTY log 2026.03.14 09:30:00 =~=~=~=~=~=~=\n" + rows("{v}", spec=SCPI)),
    "capture begun in mid-line": Case("0120000E+01\n" + rows("{v}", spec=SCPI)),
    "logger started again": Case(
        "Channels,1\nX0,0.0\nX_Value,U\n0,10.012\n1,10.015\nChannels,1\nX0,10.01\nX_Value,U\n"
        "0,10.009\n1,10.0131\n2,10.011\n",
        options={"column": "U"},
    ),
    "long overload first": Case("time,value\n" + "09:30:00,\n" * 1100 + rows("09:31:0{i},{v}")),
    "Python logging": Case(rows("2026-03-14 09:30:0{i},123 INFO {v} V"), "V"),
    "scanner": Case(
        "Record,Time,Ch1 [V],Alarm,Signature\n" + rows("{n},14.03.2026 09:30:0{i},{v},0,4{n}7{i}"),
        "V",
    ),
    "script": Case("# 34401A, 10 NPLC\n# started 2026-03-14\n# time voltage\n" + rows("177348060{i}.25 {v}")),
    "dashboard": Case('"Time","ref"\n' + rows("177348060{i}000,{v}")),
    "Influx": Case("name,tags,time,value\n" + rows("dmm,,177348060{i}000000000,{v}")),
    "one row a second, no header": Case(rows("2026-03-14,09:30:0{i},{v},V"), "V"),
    "JSON Lines": Case(rows('{{"time": "2026-03-14T09:30:0{i}Z", "value": {v}, "unit": "V"}}'), "V"),
}

PROGRAMS = {
    "pandas": Case(",voltage\n" + rows("{i},{v}")),
    "pandas series": Case(",0\n" + rows("{i},{v}")),
    "pandas unnamed column": Case("0\n" + COLUMN),
    "pandas twice": Case(",Unnamed: 0,U\n" + rows("{i},{i},{v}")),
    "pandas filtered": Case(",U\n3,10.012\n4,10.015\n9,10.009\n12,10.0131\n20,10.011\n"),
    "pandas print": Case("         U\n" + rows("{i}  {v}", spec=".4f")),
    "NumPy": Case("# U\n" + rows("{v}", spec=".18e")),
    "NumPy print": Case("[" + across(" ").strip() + "]\n"),
    "Python list": Case("[" + across(", ").strip() + "]\n"),
    "R print": Case("[1] 10.012 10.015 10.009\n[4] 10.0131 10.011\n"),
    "R write.csv": Case('"","x"\n' + rows('"{n}",{v}')),
    "R write.csv2": Case('"";"x"\n' + rows('"{n}";{v}', ",")),
    "R write.table": Case('"time" "U"\n' + rows('"{n}" {i}.5 {v}'), options={"column": "U"}),
    "R write.table, tabs": Case("U\tT\n" + rows("{n}\t{v}\t2{i}.5"), options={"column": "U"}),
    "Octave": Case("# Created by Octave 8.4\n# name: u\n# type: matrix\n# rows: 5\n# columns: 1\n" + rows(" {v}")),
    "MATLAB": Case(rows("   {i}.0000000e+00   {v}", spec=".7e")),
    "Fortran": Case(rows("  {v}", spec=".6E").replace("E", "D")),
    "Origin": Case("Time\tVoltage\ns\tmV\n\tsample 1\n" + rows("{i}\t{v}"), "mV"),
    "Markdown": Case("| n | U (V) |\n|---|------:|\n" + rows("| {n} | {v} |"), "V"),
    "Excel sep": Case("sep=;\nn;U\n" + rows("{n};{v}", ",")),
    "Excel, padded": Case("Lab 3,,,\n,,,\n,No.,U [V],\n" + rows(",{n},{v},") + ",,,\n,,,\n", "V"),
    "Excel, German": Case("Messung 3;;\nNr.;Spannung in V;Bemerkung\n" + rows("{n};{v};", ","), "V"),
    "Excel, French": Case("N°;Tension (V)\n" + rows("{n};{v}", ",") + "Moyenne;10,01202\nÉcart-type;0,0022\n", "V"),
    "Excel, Swiss": Case("R (Ω)\n1'001.5\n1'002.5\n999.5\n", "ohm", [1001.5, 1002.5, 999.5]),
    "Excel, thousands": Case('R\n"1,001.5"\n"1,002.5"\n999.5\n', "", [1001.5, 1002.5, 999.5]),
    "Excel, German thousands": Case("n;R\n1;1.001,5\n2;1.002,5\n3;999,5\n", "", [1001.5, 1002.5, 999.5]),
    "Excel, no-break thousands": Case("n;R\n1;1\u00a0001,5\n2;1\u202f002,5\n3;999,5\n", "", [1001.5, 1002.5, 999.5]),
    "Excel, scientific": Case("I (A)\n1,20E-03\n1,25E-03\n1,22E-03\n", "A", [0.0012, 0.00125, 0.00122]),
    "Excel, kept as text": Case("n,U\n" + rows('{n},="{v}"')),
    "Excel, apostrophes": Case("n,U\n" + rows("{n},'{v}")),
    "LibreOffice, Polish": Case("Lp.,Średnica [mm]\n" + rows('{n},"{v}"', ","), "mm"),
    "Google Forms": Case("Timestamp,Your name,Length (cm)\n" + rows("3/14/2026 9:30:0{i},Student {n},{v}"), "cm"),
}

PEOPLE = {
    "one column": Case(COLUMN),
    "decimal commas": Case(COMMAS),
    "one line": Case(across(" ")),
    "one line, commas and spaces": Case(across(", ")),
    "one line, decimal commas": Case(across(" ", ",")),
    "one line, semicolons": Case(across("; ", ",")),
    "one line, decimal commas and commas": Case(across(", ", ",")),
    "one line, labelled": Case("d, mm: " + across(" "), "mm"),
    "one line, unit last": Case(across(" ").strip() + " mm\n", "mm"),
    "wrapped lines": Case("10.012 10.015 10.009\n10.0131 10.011\n"),
    "numbered": Case(rows("{n}. {v}")),
    "numbered with brackets": Case(rows("{n}) {v} mm", ","), "mm"),
    "trailing commas": Case(rows("{v},")),
    "whole numbers": Case("12\n13\n12\n14\n", values=[12, 13, 12, 14]),
    "one reading": Case("U\n10.5\n", values=[10.5]),
    "two readings": Case("10.5 10.7\n", values=[10.5, 10.7]),
    "a first reading of zero": Case("0\n0.01\n-0.02\n0.01\n", values=[0, 0.01, -0.02, 0.01]),
    "signs": Case("U\n−0.5\n+0.25\n-.75\n", values=[-0.5, 0.25, -0.75]),
    "title": Case("Lab 2, group 4\nAnn Smith, 14 March 2026\n\nd (mm)\n" + COLUMN, "mm"),
    "title that is a year": Case("2026\nd (mm)\n" + COLUMN, "mm"),
    "settings": Case("Temperature;23,1\nHumidity;45\n\nn;U (V)\n" + rows("{n};{v}", ","), "V"),
    "unit in a setting": Case("Part: shaft\nUnit: mm\n" + COLUMN, "mm"),
    "comma in the name": Case("d, мм\n" + COMMAS, "mm"),
    "slash": Case("i\tU / mV\n" + rows("{n}\t{v}"), "mV"),
    "underscore": Case("t_s,u_mV\n" + rows("{i},{v}"), "mV"),
    "row of units": Case("t,U\ns,mV\n" + rows("{i},{v}"), "mV"),
    "names with spaces": Case("Trial no.   Wire diameter (mm)\n" + rows("{n}           {v}"), "mm"),
    "mixed prefixes": Case("U\n999 mV\n1.001 V\n1.002V\n", "V", [0.999, 1.001, 1.002]),
    "resistor letters": Case("R\n9.98k\n10.02k\n10.01k\n", "k", [9.98, 10.02, 10.01]),
    "inches": Case('d\n0.501"\n0.502"\n0.4995"\n', "in", [0.501, 0.502, 0.4995]),
    "stopwatch": Case("Trial,Time (s)\n" + rows("{n},{v}"), "s"),
    "periods": Case("Nr;T [s]\n" + rows("{n};{v}", ","), "s"),
    "with its uncertainty": Case("n,U (V),uncertainty (V)\n" + rows("{n},{v},0.002"), "V"),
    "plus or minus": Case("d (mm)\n" + rows("{v} ± 0.005"), "mm"),
    "comments": Case("# caliper\n10.012\n10.015  # again\n// paused\n10.009\n\n10.0131\n10.011\n"),
    "remarks": Case('n,U,note\n1,10.012,\n2,10.015,max of the day\n3,10.009,\n4,10.0131,"a, b\nc"\n5,10.011,\n'),
    "remarks first": Case("note,U\n,10.012\nafter 5 min,10.015\n,10.009\nmax load,10.0131\n,10.011\n"),
    "an operator called Max": Case("operator,U\nAnn,10.012\nMax,10.015\nBob,10.009\nEve,10.0131\nAnn,10.011\n"),
    "footer": Case("n,U\n" + rows("{n},{v}") + "Average,10.01202\nStd. dev.,0.0022\n"),
    "footer in words": Case(COLUMN + "\nmean = 10.012\ns = 0.002\n"),
    "footer on its own line": Case(COLUMN + "Mean\n10.01202\n"),
    "footer, labelled on the right": Case("U,\n" + rows("{v},") + "10.01202,average\n"),
    "footer, unknown language": Case("n;U\n" + rows("{n};{v}", ",") + "keskiarvo;10,012\n"),
    "footer, unlabelled": Case("n,U\n" + rows("{n},{v}") + ",10.01202\n,0.00225\n"),
    "footer, after a gap": Case(COLUMN + "\n10.01202\n"),
    "footer, formula": Case("n,U\n" + rows("{n},{v}") + ",=AVERAGE(B2:B6)\n"),
    "summary beside": Case(
        "n,U,,,\n1,10.012,,mean,10.01202\n2,10.015,,s,0.0022\n3,10.009,,,\n4,10.0131,,,\n5,10.011,,,\n"
    ),
    "summary above": Case("Mean,10.01202\nStd,0.0022\nn,U\n" + rows("{n},{v}")),
    "summary under the header": Case("n,U\nmean,10.01202\n" + rows("{n},{v}")),
    "header again": Case("n,U\n1,10.012\n2,10.015\nn,U\n1,10.009\n2,10.0131\n3,10.011\n"),
    "missing cells": Case("n,U\n1,10.012\n2,\n3,10.015\n4,-\n5,10.009\n6,n/a\n7,10.0131\n8,#DIV/0!\n9,10.011\n"),
    "overloads": Case("OL\n10.012\n+9.90000000E+37\n10.015\nOVLD\n10.009\n-9.9E37\n10.0131\n9.91E37\n10.011\n"),
    "across": Case("Trial,1,2,3,4,5\nd (mm)," + across(","), "mm"),
    "across, with a mean": Case("Trial,1,2,3,4,5,mean\nd (mm)," + across(",").strip() + ",10.01202\n", "mm"),
    "across, named trials": Case("d1,d2,d3,d4,d5\n" + across(",")),
    "across, chosen": Case("i;1;2;3;4;5\nT;20;21;21;20;22\nU [V];" + across(";", ","), "V", options={"row": "U"}),
    "grid": Case("5.1,5.3,5.2\n5.2,5.0,5.4\n5.3,5.2\n", values=[5.1, 5.3, 5.2, 5.2, 5.0, 5.4, 5.3, 5.2]),
    "grid, named": Case(
        "Part,Try 1,Try 2,Mean\n1,5.1,5.3,5.2\n2,5.2,5.0,5.1\n", values=[5.1, 5.3, 5.2, 5.0], options={"column": "all"}
    ),
    "grid of whole numbers": Case(
        "499 500 501\n500 499 498\n501 500 499\n", values=[499, 500, 501, 500, 499, 498, 501, 500, 499]
    ),
    "grid, folded": Case("1,2,3\n10.012,10.015,10.009\n4,5\n10.0131,10.011\n", options={"column": "all"}),
    "a count first": Case("5\n" + COLUMN),
    "a count last": Case(COLUMN + "\n5\n"),
    "a title that is a voltage": Case("10 V\n" + COLUMN),
    "a setting and no header": Case("Operator:;Ann\nHumidity;45\n" + rows("{n};{v}")),
    "a setting among the rows": Case("n,U\n1,10.012\n2,10.015\nTemperature,23.1\n3,10.009\n4,10.0131\n5,10.011\n"),
    "footer under named parts": Case("Part,d\n" + rows("shaft {n},{v}") + "Range,0.006\nTolerance,0.5\n"),
    "equations": Case(rows("d{n} = {v}", ",")),
    "a row of units with a dash": Case("n,U\n-,mV\n" + rows("{n},{v}"), "mV"),
    "a spoilt first reading": Case("d (mm)\nca. 10.01\n" + COLUMN, "mm"),
    "powers of ten": Case("1.2×10^-3\n1.3×10⁻³\n1,25·10^-3\n", values=[0.0012, 0.0013, 0.00125]),
    "thousands with spaces": Case("R\n1 002,5\n1 001,5\n999,5\n", values=[1002.5, 1001.5, 999.5]),
    "a ratio of units": Case("v (m/s)\n" + COLUMN, "m/s"),
    "a letter under a unit": Case("R (Ω)\n998\n1.002k\n1.001K\n", "ohm", [998, 1002, 1001]),
    "a letter under its own prefix": Case("R (kΩ)\n0.998\n1.002k\n", "kohm", [0.998, 1.002]),
    "a letter and --unit": Case("4.71k\n4.69k\n", "ohm", [4710, 4690], {"unit": "ohm"}),
    "two letters": Case("998.5u\n1.0016m\n999.1u\n", "", [998.5e-6, 1.0016e-3, 999.1e-6]),
    "metres": Case("1.52m\n1.53m\n", "m", [1.52, 1.53]),
    "a rare unit, converted": Case("2500 mAh\n2510 mAh\n", "Ah", [2.5, 2.51], {"unit": "Ah"}),
    "degrees Fahrenheit": Case("Temp (F)\n" + COLUMN, "°F"),
    "degrees with an apostrophe": Case(rows("temp={v}'C"), "°C"),
    "bytes as Python prints them": Case(rows("b'{v}\\r\\n'", spec=SCPI)),
    "a balance's signs": Case("N     +    0.012 g\nN     -    0.021 g\nN          0.000 g\n", "g", [0.012, -0.021, 0]),
    "a balance below zero": Case("N     -    0.012 g\nN     -    0.021 g\n", "g", [-0.012, -0.021]),
    "a balance with commas": Case("ST,GS,-  0.012 g\nST,GS,+  0.021 g\n", "g", [-0.012, 0.021]),
    "a balance without labels": Case("-    0.012 g\n     0.021 g\n-    0.003 g\n", "g", [-0.012, 0.021, -0.003]),
    "a column of signs": Case("n,sign,value\n1,-,0.012\n2,,0.021\n3,-,0.003\n", "", [-0.012, 0.021, -0.003]),
    "signs between spaces": Case("1 - 0.012\n2 + 0.021\n3 - 0.003\n", "", [-0.012, 0.021, -0.003]),
    "dashes between spaces": Case(rows("{n} - {v}")),
    "a remark about the temperature": Case("U,remark\n10.012,temp low\n10.015,\n10.009,AC on\n10.0131,\n10.011,\n"),
    "a log with other messages": Case(
        rows("09:30:0{i},123 - INFO - voltage {v}") + "09:30:07,123 - WARNING - retry 2\n"
    ),
    "a log that warns of a reading": Case(
        rows("09:30:0{i} INFO dmm: {v}").replace("INFO dmm: 10.015", "WARNING dmm: 10.015")
    ),
    "a message without the unit": Case(rows("voltage {v} V") + "retry 2\n", "V"),
    "NumPy scalars": Case("[" + ", ".join(rows("np.float64({v})").split()) + "]\n"),
    "tuples": Case(rows("('2026-03-14 09:30:0{i}', {v})")),
    "a SCPI block": Case("#279" + ",".join(rows("{v}", spec=SCPI).split())),
    "MATLAB's common factor": Case(
        "x =\n\n   1.0e+03 *\n\n  1.0012\n  1.0015\n  1.0009\n", "", [1001.2, 1001.5, 1000.9]
    ),
    "a squared unit": Case("A (mm²)\n" + COLUMN, "mm^2"),
    "a unit with a power": Case("T2 [s^2]\n" + COLUMN, "s^2"),
    "psql": Case(" u\n-----\n" + COLUMN + "(5 rows)\n"),
    "uncertainties in brackets": Case(rows("{v}(3)")),
    "a JSON document": Case(f'{{"meter": "34401A", "range": 10, "readings": {VALUES}}}'),
    "a JSON document of columns": Case(f'{{\n "time": [0, 1, 2, 3, 4],\n "volts": {VALUES}\n}}\n', "V"),
    "a JSON document of records": Case('{"meter": "34401A", "data": [' + rows('{{"n": {n}, "u": {v}}},')[:-2] + "]}"),
    "Chinese": Case("序号,电压(V)\n" + rows("{n},{v}") + "平均值,10.01202\n", "V"),
}

READABLE = INSTRUMENTS | PROGRAMS | PEOPLE

# Each with a piece of the message.
REFUSED = {
    "empty": ("", "empty"),
    "only words": ("hello\nworld\n", "no numbers"),
    "only a header": ("time,value\n", "no numbers"),
    "two channels": ("t,U1,U2\n0,1.5,2.5\n1,1.6,2.4\n", "--column"),
    "two unnamed channels": ("1.5,22.5\n1.6,22.4\n1.4,22.4\n", "--column"),
    "three unnamed channels": ("1.5,22.5,45\n1.6,22.4,47\n1.4,22.4,44\n", "--column"),
    "two rows": ("i,1,2,3\nU,1.5,1.6,1.4\nI,2.5,2.4,2.6\n", "--row"),
    "only an index and a time": ("index,time\n1,09:30:00\n2,09:30:01\n3,09:30:02\n", "--column"),
    "only a clock": ("time\n0.0\n0.5\n1.0\n1.5\n", "--column"),
    "thousands or decimals": ('R\n"1,002"\n"1,003"\n"1,001"\n', "--decimal"),
    "hundreds beside thousands": ("R\n998\n1.002\n999\n", "--decimal"),
    "one number or two": ("1,35\n2,36\n3,35\n4,37\n", "--separator"),
    "unquoted decimal commas": ("n,U\n1,10,012\n2,10,015\n3,10,009\n", "decimal comma"),
    "one unquoted decimal comma": ("n,U\n1,10.012\n2,10,015\n3,10.009\n", "line 3"),
    "the dial was turned": ("value,unit\n1.5,V\n1.6,V\n100.2,ohm\n", "line 4"),
    "the dial was turned to AC": ("1.5 VDC\n1.6 VDC\n0.02 VAC\n", "line 3 .* --lines"),
    "two quantities in turn": ("what,value\nvolt,21.5\ntemp,21.6\nvolt,21.4\ntemp,21.7\n", "--group-by 1"),
    "two channels in turn": ("channel,value\n1,1.21\n2,3.31\n1,1.22\n2,3.30\n", "--group-by 1"),
    "a second table": ("n,U (V)\n1,1.5\n2,1.6\n3,1.4\n\nn,I (A)\n1,0.2\n2,0.3\n", "--lines"),
    "a longer second table": ("n,U (V)\n1,1.5\n2,1.6\n\nn,I (A)\n1,0.2\n2,0.3\n3,0.2\n4,0.3\n", "--lines"),
    "a second list": ("Length\n1.5\n1.6\n1.4\n\nWidth\n0.2\n0.3\n0.2\n", "--lines"),
    "a second list in the same unit": ("a (mm)\n1.5\n1.6\n1.4\nb (mm)\n0.2\n0.3\n0.2\n", "--lines"),
    "numbers turned into dates": ("n;U\n1;12.5\n2;01.Mai\n3;02.Mai\n4;03.Jun\n5;04.Mai\n6;13.5\n", "not numbers"),
    "a label and two numbers or one": ("Part 1,35\nPart 2,36\nPart 3,35\n", "--separator"),
    "spaced thousands or two columns": ("1 002,5\n1 001,5\n", "--separator"),
    "points beside decimal commas": ("t;R\n0,5;1.002\n1,5;1.003\n", "--decimal"),
    "brackets": ("U\n1.5\n(1.4)\n1.6\n", "line 3"),
    "a rise time is no clock": ("rise time (ms),temp\n1.5,20.1\n1.3,20.2\n1.6,20.1\n1.2,20.0\n", "--column"),
    "a temperature is no clock": ("U:1.5,T:20.1\nU:1.6,T:20.2\n", "--column"),
    "a battery voltage is no setting": ("battery voltage,temp\n1.5,20.1\n1.3,20.2\n", "--column"),
    "a JSON document cut short": ('{\n "values": [1.5, 1.6\n', "JSON"),
    "one reading beside a list": ('{"u": 1.5, "window": [1.1, 1.9]}', "--column"),
    "lists in JSON Lines": ('{"gain": 10, "u": [1.5, 1.6]}\n{"gain": 10, "u": [1.4, 1.6]}\n', "--column"),
    "fractions of an inch": ("1 1/2\n1 33/64\n1 31/64\n", "fractions"),
    "HTML": ("<html><body><table>\n<tr><td>1.5</td></tr>\n</table></body></html>\n", "CSV"),
}
