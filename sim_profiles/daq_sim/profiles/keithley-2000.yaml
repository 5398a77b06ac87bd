# Keithley 2000.
spec: "1.1"

twin:
  protocol: keithley-2000
  identity: &identity "KEITHLEY INSTRUMENTS INC.,MODEL 2000,1053308,A19  /A02"
  serial_number: 1053308
  baud: 4800
  clear_characters: ["\x03", "\x18"]
  remote: serial-only
  noise: 2e-6
  ranges:
    dcv: &dcv [0.1, 1, 10, 100, 1000]
    acv: [0.1, 1, 10, 100, 750]
    dci: [0.01, 0.1, 1, 3]
    aci: [1, 3]
    res2: &ohms [100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8]
    res4: *ohms
    freq: []
    period: []
    temp: []
    diode: [3]
  function_names: {dcv: "VOLT:DC", dci: "CURR:DC"}
  full_scale: 1.2
  full_scale_on: {1000 V: 1, 750 V: 1, 3 A: 1}
  counts: 1e6
  default_nplc: 1
  nplc_limits: [0.01, 10]
  nplc: {0.01: {counts: 1e4}, 0.1: {counts: 1e5}, 1: {counts: 1e6}}
  nplc_for: [dcv, acv, dci, aci, res2, res4, temp]
  most_per_second: 2000
  autozero: SYST:AZER
  memory: 1024
  error_queue: 10
  "null": {state: "REF:STAT", value: REF}
  terminals: {query: "SYSTem:FRSWitch?", front: "1", rear: "0"}
  formats:
    reading: "%+.8E"
    overload: "+9.9E37"
    number: "%+.6E"
    integer: "%d"
    function: '"%s"'
    error: '{code},"{text}"'
    no_error: '0,"No error"'
  settings:
    "SYSTem:AZERo[:STATe]": {type: bool, default: ON}
    SYSTem:BEEPer:STATe: {type: bool, default: ON}
    INITiate:CONTinuous: {type: bool, default: OFF}
    SAMPle:COUNt: {type: int, default: 1, min: 1, max: 1024}
    "TRIGger[:SEQuence]:COUNt": {type: int, default: 1, min: 1, max: 9999, infinite: yes}
    "TRIGger[:SEQuence]:SOURce": {type: choice, default: IMM, valid: [IMMediate, TIMer, MANual, BUS, EXTernal]}
    "TRIGger[:SEQuence]:DELay": {type: float, default: 0, min: 0, max: 999999.999, implies: {TRIG:DEL:AUTO: OFF}}
    "TRIGger[:SEQuence]:DELay:AUTO": {type: bool, default: OFF}
    "TRIGger[:SEQuence]:TIMer": {type: float, default: 0.1, min: 0.001, max: 999999.999}
    TRACe:POINts: {type: int, default: 1024, min: 2, max: 1024}
    TRACe:FEED: {type: choice, default: SENS, valid: [SENSe, CALCulate, NONE]}
    TRACe:FEED:CONTrol: {type: choice, default: NEV, valid: [NEXT, NEVer]}
    "FORMat[:DATA]": {type: choice, default: ASC, valid: [ASCii]}
    FORMat:ELEMents: {type: choices, default: READ, valid: [READing, CHANnel, UNITs]}
    CALCulate:STATe: {type: bool, default: OFF}
    UNIT:TEMPerature: {type: choice, default: C, valid: [C, F, K]}
    "[SENSe]:TEMPerature:TCouple:TYPE": {type: choice, default: J, valid: [J, K, T]}
    "[SENSe]:TEMPerature:TCouple:RJUNction:RSELect": {type: choice, default: SIM, valid: [SIMulated, REAL]}
    "[SENSe]:TEMPerature:TCouple:RJUNction:SIMulated": {type: float, default: 23, min: 0, max: 50}
    DISPlay:ENABle: {type: bool, default: ON}
  function_settings:
    AVERage:STATe: {type: bool, default: OFF}
    AVERage:COUNt: {type: int, default: 10, min: 1, max: 100}
    AVERage:TCONtrol: {type: choice, default: REP, valid: [MOVing, REPeat]}
    DIGits: {type: int, default: 7, min: 4, max: 7}
    REFerence: {type: float, default: 0, min: -1.2e9, max: 1.2e9, for: &rel [dcv, acv, dci, aci, res2, res4, freq, period, temp]}
    REFerence:STATe: {type: bool, default: OFF, for: *rel}
    APERture: {type: float, default: 1, min: 0.01, max: 1, for: [freq, period]}
    DETector:BANDwidth: {type: float, default: 30, min: 3, max: 3e5, for: [acv, aci]}
  commands:
    "*TST?": "0"
    "*OPT?": "0"
    SYSTem:LFRequency?: "50"
    SYSTem:VERSion?: "1991.0"

devices:
  instrument:
    eom:
      GPIB INSTR: {q: "\n", r: "\n"}
      ASRL INSTR: {q: "\r", r: "\r"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: ":READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}
    error:
      error_queue: [{q: "SYST:ERR?", default: '0,"No error"', command_error: '-113,"Undefined header"'}]
    properties:
      range:
        default: 10
        getter: {q: "VOLT:DC:RANG?", r: "{:+.8E}"}
        setter: {q: "VOLT:DC:RANG {}"}
        specs: {type: float, valid: *dcv}

resources:
  GPIB0::16::INSTR: {device: instrument}
  ASRL1::INSTR: {device: instrument}
