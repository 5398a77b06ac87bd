# Rohde & Schwarz HMC8012. It has an ADC rate in place of NPLC.
spec: "1.1"

twin:
  like: hp-34401a
  identity: &identity "Rohde&Schwarz,HMC8012,012345678,01.020"
  serial_number: "012345678"
  clear_characters: none
  remote: any
  remote_needed: none
  noise: 1e-5
  ranges:
    dcv: [0.4, 4, 40, 400, 1000]
    acv: [0.4, 4, 40, 400, 750]
    dci: &amps [0.02, 0.2, 2, 10]
    aci: *amps
    res2: [400, 4e3, 4e4, 4e5, 4e6, 4e7, 2.5e8]
    res4: [400, 4e3, 4e4, 4e5, 4e6]
    cap: [5e-9, 5e-8, 5e-7, 5e-6, 5e-5, 5e-4]
    temp: []
    diode: [5]
    period: none
    ratio: none
  function_names: {temp: SENS}
  counts: 4e5
  nplc: {10: {counts: 4e5}}
  nplc_for: []
  probes: {RTD: &platinum [PT100, PT500, PT1000], FRTD: *platinum}
  terminals: none
  "null": {state: "NULL", value: "NULL:VAL"}
  formats: {reading: "%.8E", overload: "9.90000000E+37", number: "%.1E", function: "%s", no_error: '0,"No error"'}
  settings:
    "[SENSe]:ZERO:AUTO": none
    "[SENSe]:DETector:BANDwidth": none
    INPut:IMPedance:AUTO: none
    "[SENSe]:ADCRate": {type: choice, default: SLOW, valid: [SLOW, MEDium, FAST]}
    TRIGger:MODE: {type: choice, default: AUTO, valid: [AUTO, MANual, SINGle]}
    "[SENSe]:TEMPerature:TRANsducer:TYPE": {type: choice, default: RTD, valid: [FRTD, RTD]}
    UNIT:TEMPerature: {type: choice, default: C, valid: [C, F, K]}
  function_settings:
    APERture: {type: float, default: 1, valid: [0.01, 0.1, 1], for: [freq]}
    BANDwidth: {type: float, default: 50, valid: [10, 50, 400], for: [acv, aci]}
    ZERO:AUTO: {type: bool, default: ON, for: [dcv]}
    "NULL[:STATe]": {type: bool, default: OFF}
    NULL:VALue: {type: float, default: 0, min: -2.5e8, max: 2.5e8}

devices:
  instrument:
    eom:
      TCPIP INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}

resources:
  TCPIP0::localhost::inst0::INSTR: {device: instrument}
