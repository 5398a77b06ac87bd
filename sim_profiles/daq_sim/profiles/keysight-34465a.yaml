# Keysight 34465A with firmware A.03, which includes digitizing, and without the MEM option.
spec: "1.1"

twin:
  like: keysight-34461a
  identity: &identity Keysight Technologies,34465A,MY54505281,A.03.00-02.40-03.00-00.52-02-01
  serial_number: MY54505281
  languages:
    34401A: {identity: "HEWLETT-PACKARD,34401A,0,A.03.00-02.40-03.00-00.52-02-01"}
  ranges:
    dcv: &dcv [0.1, 1, 10, 100, 1000]
    dci: [1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1, 3, 10]
    res2: &ohms [100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9]
    res4: *ohms
  nplc:
    0.001: {counts: 1e5, resolution: 3e-5}
    0.002: {counts: 1e5, resolution: 1.5e-5}
    0.006: {counts: 1e6, resolution: 6e-6}
    0.02: {counts: 1e6, resolution: 3e-6}
    0.06: {counts: 1e6, resolution: 1.5e-6}
    0.2: {counts: 1e6, resolution: 7e-7}
    1: {counts: 1e6, resolution: 3e-7}
    10: {counts: 1e6, resolution: 1e-7}
    100: {counts: 1e6, resolution: 3e-8}
  probes: {FRTD: ["85"], RTD: ["85"], THERmistor: ["5000"], FTHermistor: ["5000"], TCouple: [E, J, K, N, R, T]}
  most_per_second: 50000
  memory: 50000
  settings:
    SAMPle:COUNt: {type: int, default: 1, min: 1, max: 1e9}
    SAMPle:COUNt:PRETrigger: {type: int, default: 0, min: 0, max: 49999}
    SAMPle:SOURce: {type: choice, default: IMM, valid: [IMMediate, TIMer]}
    TRIGger:COUNt: {type: float, default: 1, min: 1, max: 1e9, infinite: yes}
    TRIGger:LEVel: {type: float, default: 0, min: -1000, max: 1000}
    TRIGger:SOURce: {type: choice, default: IMM, valid: [IMMediate, BUS, EXTernal, INTernal]}
    "[SENSe]:TEMPerature:TRANsducer:TYPE":
      {type: choice, default: FRTD, valid: [FRTD, RTD, THERmistor, FTHermistor, TCouple]}
    "[SENSe]:TEMPerature:TRANsducer:TCouple:RJUNction:TYPE": {type: choice, default: INT, valid: [INTernal, FIXed]}
    "[SENSe]:TEMPerature:TRANsducer:TCouple:RJUNction": {type: float, default: 0, min: -20, max: 80}
    "CALCulate:SMOothing[:STATe]": {type: bool, default: OFF}
  function_settings:
    OCOMpensated: {type: bool, default: OFF, for: [res2, res4]}
    "APERture[:TIME]": {type: float, default: 0.1, min: 2e-5, max: 2, for: &dc [dcv, dci, res2, res4], implies: {APER:ENAB: ON}}
    APERture:ENABled: {type: bool, default: OFF, for: *dc}
  commands:
    "*OPT?": DIG,0,0

devices:
  instrument:
    eom:
      TCPIP INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "*RST"}
      - {q: "*CLS"}
      - {q: "READ?", r: &reading "{RANDOM(0.99999, 1.00001, 1):+.8E}"}
      - {q: "MEAS:VOLT:DC?", r: *reading}
    error:
      error_queue: [{q: "SYST:ERR?", default: '+0,"No error"', command_error: '-113,"Undefined header"'}]
    properties:
      range:
        default: 10
        getter: {q: "VOLT:DC:RANG?", r: "{:+.8E}"}
        setter: {q: "VOLT:DC:RANG {}"}
        specs: {type: float, valid: *dcv}

resources:
  TCPIP0::localhost::inst0::INSTR: {device: instrument}
