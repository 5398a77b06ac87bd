# Keysight 34461A.
spec: "1.1"

twin:
  like: hp-34401a
  protocol: truevolt
  identity: &identity Keysight Technologies,34461A,MY53220594,A.02.14-02.40-02.14-00.49-01-01
  serial_number: MY53220594
  languages:
    34401A: {identity: "HEWLETT-PACKARD,34401A,0,A.02.14-02.40-02.14-00.49-01-01"}
  clear_characters: none
  remote: none
  remote_needed: none
  ranges:
    dcv: &dcv [0.1, 1, 10, 100, 1000]
    dci: &amps [1e-4, 1e-3, 0.01, 0.1, 1, 3, 10]
    aci: *amps
    cap: [1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4]
    temp: []
    diode: [5]
  ac_1000: yes # the top AC range is called 1000 V, and ends at 750 V
  nplc_for: [dcv, dci, res2, res4, temp]
  probes: {FRTD: ["85"], RTD: ["85"], THERmistor: ["5000"], FTHermistor: ["5000"]}
  memory: 10000
  when_full: overwrite
  read: through-memory
  "null": {state: "NULL", value: "NULL:VAL"}
  settings:
    "[SENSe]:ZERO:AUTO": none
    "[SENSe]:DETector:BANDwidth": none
    INPut:IMPedance:AUTO: none
    "CALCulate:SCALe[:STATe]": {type: bool, default: OFF}
    SAMPle:COUNt: {type: int, default: 1, min: 1, max: 1e6}
    # QCoDeS asks every Truevolt for the timer, though only the 34465A can pace its samples by it.
    SAMPle:TIMer: {type: float, default: 1, min: 2e-5, max: 3600}
    TRIGger:COUNt: {type: float, default: 1, min: 1, max: 1e6, infinite: yes}
    TRIGger:SLOPe: {type: choice, default: NEG, valid: [POSitive, NEGative]}
    UNIT:TEMPerature: {type: choice, default: C, valid: [C, F, K]}
    "[SENSe]:TEMPerature:TRANsducer:TYPE": {type: choice, default: FRTD, valid: [FRTD, RTD, THERmistor, FTHermistor]}
    "[SENSe]:TEMPerature:TRANsducer:FRTD:RESistance": &r0 {type: float, default: 100, min: 80, max: 120}
    "[SENSe]:TEMPerature:TRANsducer:RTD:RESistance": *r0
    "FORMat[:DATA]": {type: choice, default: ASC, valid: [ASCii]}
  function_settings:
    ZERO:AUTO: {type: bool, default: ON, once: yes, for: [dcv, dci, res2, temp], also: "[SENSe]:ZERO:AUTO"}
    BANDwidth: {type: float, default: 20, valid: [3, 20, 200], for: [acv, aci]}
    IMPedance:AUTO: {type: bool, default: OFF, for: [dcv], also: "INPut:IMPedance:AUTO"}
    TERMinals: {type: int, default: 3, valid: [3, 10], for: [dci, aci]}
    "NULL[:STATe]": {type: bool, default: OFF, for: &nulled [dcv, acv, dci, aci, res2, res4, freq, period, cap, temp]}
    NULL:VALue: {type: float, default: 0, min: -1.2e9, max: 1.2e9, for: *nulled}
  commands:
    "*OPT?": 0,0,0
    SYSTem:LFRequency?: "+50"
    SYSTem:LICense:CATalog?: '""'
    SYSTem:VERSion?: "1994.0"
    SYSTem:LOCal: ""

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
