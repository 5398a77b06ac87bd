# HP 34420A, on its first input.
spec: "1.1"

twin:
  like: hp-34401a
  identity: &identity "HEWLETT-PACKARD,34420A,0,10.0-5.0-3.0"
  noise: 2e-7
  ranges:
    dcv: [1e-3, 0.01, 0.1, 1, 10, 100]
    res2: &ohms [1, 10, 100, 1e3, 1e4, 1e5, 1e6]
    res4: *ohms
    temp: []
    acv: none
    dci: none
    aci: none
    freq: none
    period: none
    diode: none
  counts: 1e7
  nplc:
    0.02: {counts: 1e4}
    0.2: {counts: 1e5}
    1: {counts: 1e6}
    2: {counts: 1e6}
    10: {counts: 1e6}
    20: {counts: 1e7}
    100: {counts: 1e7}
    200: {counts: 1e7}
  nplc_for: [dcv, res2, res4, temp]
  probes: {FRTD: ["85"], THERmistor: ["5000"]}
  memory: 1024
  terminals: {query: "ROUTe:TERMinals?", front: FRON1, rear: FRON2}
  settings:
    "[SENSe]:ZERO:AUTO": none
    "[SENSe]:DETector:BANDwidth": none
    INPut:IMPedance:AUTO: none
    "INPut:FILTer[:STATe]": {type: bool, default: OFF}
    "[SENSe]:NULL[:STATe]": {type: bool, default: OFF}
    "[SENSe]:NULL:VALue": {type: float, default: 0, min: -1.2e6, max: 1.2e6}
    "[SENSe]:TEMPerature:TRANsducer:TYPE": {type: choice, default: FRTD, valid: [FRTD, THERmistor, TCouple]}
    UNIT:TEMPerature: {type: choice, default: C, valid: [C, F, K]}
  function_settings:
    OCOMpensated: {type: bool, default: OFF, for: [res2, res4]}
  "null": {state: "NULL", value: "NULL:VAL"}

devices:
  instrument:
    eom:
      GPIB INSTR: {q: "\n", r: "\n"}
      ASRL INSTR: {q: "\n", r: "\r\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}

resources:
  GPIB0::22::INSTR: {device: instrument}
  ASRL1::INSTR: {device: instrument}
