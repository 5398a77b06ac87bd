# HP 34401A. Most SCPI meters are described as differences from it.
spec: "1.1"

twin:
  protocol: hp-scpi
  identity: &identity HEWLETT-PACKARD,34401A,0,11-5-2
  baud: 9600
  clear_characters: ["\x03"]
  remote: serial-only
  remote_needed: error-in-queue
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
    diode: [1]
    ratio: []
  full_scale: 1.2
  full_scale_on: {1000 V: 1, 750 V: 1, 3 A: 1, 10 A: 1}
  counts: 1e6
  default_nplc: 10
  nplc:
    0.02: {counts: 1e4, resolution: 1e-4}
    0.2: {counts: 1e5, resolution: 1e-5}
    1: {counts: 1e6, resolution: 3e-6}
    10: {counts: 1e6, resolution: 1e-6}
    100: {counts: 1e6, resolution: 3e-7}
  most_per_second: 1000
  autozero: ZERO:AUTO
  memory: 512
  when_full: refuse
  read: bypasses-memory
  "null": {state: "CALC:STAT", value: "CALC:NULL:OFFS"}
  terminals: {query: "ROUTe:TERMinals?", front: FRON, rear: REAR}
  formats:
    reading: "%+.8E"
    overload: "+9.90000000E+37"
    number: "%+.8E"
    integer: "%+d"
    function: '"%s"'
    error: '{code:+d},"{text}"'
    no_error: '+0,"No error"'
  settings:
    "[SENSe]:ZERO:AUTO": {type: bool, default: ON, once: yes}
    "[SENSe]:DETector:BANDwidth": {type: float, default: 20, valid: [3, 20, 200]}
    INPut:IMPedance:AUTO: {type: bool, default: OFF}
    SAMPle:COUNt: {type: int, default: 1, min: 1, max: 50000}
    TRIGger:COUNt: {type: float, default: 1, min: 1, max: 50000, infinite: yes}
    TRIGger:SOURce: {type: choice, default: IMM, valid: [IMMediate, BUS, EXTernal]}
    TRIGger:DELay: {type: float, default: 0, min: 0, max: 3600, implies: {TRIG:DEL:AUTO: OFF}}
    TRIGger:DELay:AUTO: {type: bool, default: ON}
    CALCulate:STATe: {type: bool, default: OFF}
    CALCulate:NULL:OFFSet: {type: float, default: 0, min: -1.2e9, max: 1.2e9}
    "DISPlay[:WINDow][:STATe]": {type: bool, default: ON}
    "DISPlay[:WINDow]:TEXT[:DATA]": {type: text, default: '""'}
    SYSTem:BEEPer:STATe: {type: bool, default: ON}
  function_settings:
    APERture: {type: float, default: 0.1, valid: [0.01, 0.1, 1], for: [freq, period]}
  commands:
    "*TST?": "+0"
    SYSTem:VERSion?: "1991.0"
    "SYSTem:BEEPer[:IMMediate]": ""
    "DISPlay[:WINDow]:TEXT:CLEar": ""

devices:
  instrument:
    eom:
      GPIB INSTR: {q: "\n", r: "\n"}
      ASRL INSTR: {q: "\n", r: "\r\n"}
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
  GPIB0::22::INSTR: {device: instrument}
  ASRL1::INSTR: {device: instrument}
