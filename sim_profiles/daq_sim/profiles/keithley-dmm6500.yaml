# Keithley DMM6500.
spec: "1.1"

twin:
  protocol: dmm6500
  identity: &identity KEITHLEY INSTRUMENTS,MODEL DMM6500,04592448,1.7.12b
  serial_number: "04592448"
  language: SCPI
  languages: {SCPI: {}, TSP: {language: TSP}, SCPI2000: {language: SCPI2000}, SCPI34401: {language: SCPI34401}}
  noise: 2e-6
  ranges:
    dcv: &dcv [0.1, 1, 10, 100, 1000]
    acv: [0.1, 1, 10, 100, 750]
    dci: [1e-5, 1e-4, 1e-3, 0.01, 0.1, 1, 3, 10]
    aci: [1e-4, 1e-3, 0.01, 0.1, 1, 3, 10]
    res2: [10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8]
    res4: [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8]
    freq: []
    period: []
    cap: [1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3]
    temp: []
    diode: [10]
    ratio: []
  function_names: {dcv: "VOLT:DC", dci: "CURR:DC", freq: "FREQ:VOLT", period: "PER:VOLT", ratio: "VOLT:DC:RAT"}
  nplc_for: [dcv, dci, res2, res4, temp, diode, ratio]
  temperature_unit: UNIT
  full_scale: 1.2
  full_scale_on: {1000 V: 1.01, 750 V: 1, 3 A: 1.01, 10 A: 1.01}
  counts: 1e6
  default_nplc: 1
  nplc_def: 0.02 # what DEF selects, although a reset gives 1
  nplc_limits: [0.0005, 12]
  nplc: {0.0005: {counts: 1e4}, 0.01: {counts: 1e5}, 1: {counts: 1e6}}
  most_per_second: 20000
  autozero: AZER
  memory: 100000
  error_queue: 1000
  "null": {state: "REL:STAT", value: REL}
  terminals: {query: "ROUTe:TERMinals?", front: FRON, rear: REAR}
  formats:
    reading: "%.6E"
    overload: "9.900000E+37"
    number: "%G"
    integer: "%d"
    function: "%s"
    error: '{code},"{text};1;2024/01/01 00:00:00.000"'
    no_error: '0,"No error;0;0 0"'
  settings:
    "[SENSe]:COUNt": {type: int, default: 1, min: 1, max: 1e6}
    "FORMat[:DATA]": {type: choice, default: ASC, valid: [ASCii]}
    "[SENSe]:TEMPerature:TRANsducer": {type: choice, default: TC, valid: [TCouple, THERmistor, RTD, TRTD, FRTD]}
    "[SENSe]:TEMPerature:RTD:FOUR": &rtd {type: choice, default: PT100, valid: [PT100, PT385, PT3916, D100, F100, USER]}
    "[SENSe]:TEMPerature:RTD:TWO": *rtd
    "[SENSe]:TEMPerature:THERmistor": {type: int, default: 5000, valid: [2252, 5000, 10000]}
    "[SENSe]:TEMPerature:TCouple:TYPE": {type: choice, default: K, valid: [B, E, J, K, N, R, S, T]}
    "[SENSe]:TEMPerature:TCouple:RJUNction:RSELect": {type: choice, default: SIM, valid: [SIMulated, EXTernal]}
    "[SENSe]:TEMPerature:TCouple:RJUNction:SIMulated": {type: float, default: 23, min: 0, max: 65}
    "[SENSe]:TEMPerature:ODETector": {type: bool, default: ON}
  function_settings:
    UNIT: {type: choice, default: CELS, valid: [CELSius, FAHRenheit, KELVin], for: [temp]}
    APERture: {type: float, default: 0.2, min: 0.002, max: 0.273, for: [freq, period]}
    "AZERo[:STATe]": {type: bool, default: ON, for: [dcv, dci, res2, res4, temp, diode, ratio]}
    "AVERage[:STATe]":
      {type: bool, default: OFF, for: &all [dcv, acv, dci, aci, res2, res4, freq, period, cap, temp, diode, ratio]}
    AVERage:COUNt: {type: int, default: 10, min: 1, max: 100, for: *all}
    AVERage:TCONtrol: {type: choice, default: REP, valid: [MOVing, REPeat]}
    RELative: {type: float, default: 0, min: -1.2e8, max: 1.2e8, for: *all}
    RELative:STATe: {type: bool, default: OFF, for: *all}
    DETector:BANDwidth: {type: float, default: 3, valid: [3, 30, 300], for: [acv, aci]}
    INPutimpedance: {type: choice, default: MOHM10, valid: [MOHM10, AUTO], for: [dcv]}
    OCOMpensated: {type: choice, default: AUTO, valid: [AUTO, ON, OFF], for: [res4]}
  commands:
    "*TST?": "0"
    "[SENSe]:AZERo:ONCE": ""
    SYSTem:LFRequency?: "50"

devices:
  instrument:
    eom:
      TCPIP INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "*LANG?", r: SCPI}
      - {q: ":READ?", r: "{RANDOM(0.99999, 1.00001, 1):.6E}"}

resources:
  TCPIP0::localhost::inst0::INSTR: {device: instrument}
