# HP 34970A, with a 34901A in the first two slots.
spec: "1.1"

twin:
  like: hp-34401a
  protocol: 34970a
  identity: &identity HEWLETT-PACKARD,34970A,0,13-2-2
  baud: 57600
  remote: any-link
  remote_needed: none
  slots: 2
  card: 34901A
  ranges:
    dcv: &volts [0.1, 1, 10, 100, 300]
    acv: *volts
    dci: &amps [0.01, 0.1, 1]
    aci: *amps
    temp: []
    diode: none
    ratio: none
  full_scale_on: {300 V: 1, 1 A: 1}
  default_nplc: 1
  nplc:
    0.02: {counts: 1e4, resolution: 1e-4}
    0.2: {counts: 1e5, resolution: 1e-5}
    1: {counts: 1e5, resolution: 3e-6}
    2: {counts: 1e6, resolution: 2.2e-6}
    10: {counts: 1e6, resolution: 1e-6}
    20: {counts: 1e6, resolution: 8e-7}
    100: {counts: 1e6, resolution: 3e-7}
    200: {counts: 1e6, resolution: 2.2e-7}
  nplc_for: [dcv, dci, res2, res4, temp]
  most_per_second: 60
  probes: {TCouple: [B, E, J, K, N, R, S, T], FRTD: ["85", "91"], RTD: ["85", "91"], THERmistor: ["2252", "5000", "10000"]}
  "null": none
  terminals: none
  settings:
    "[SENSe]:DETector:BANDwidth": none
    CALCulate:STATe: none
    CALCulate:NULL:OFFSet: none
    CALCulate:SCALe:STATe: &off {type: bool, default: OFF}
    FORMat:READing:CHANnel: *off
    FORMat:READing:TIME: *off
    FORMat:READing:UNIT: *off
    ROUTe:CHANnel:DELay: {type: float, default: 0, min: 0, max: 60}
    UNIT:TEMPerature: {type: choice, default: C, valid: [C, F, K]}
    "[SENSe]:TEMPerature:TRANsducer:TYPE": {type: choice, default: TC, valid: [TCouple, FRTD, RTD, THERmistor]}
    "[SENSe]:TEMPerature:TRANsducer:FRTD:RESistance": &r0 {type: float, default: 100, min: 49, max: 2100}
    "[SENSe]:TEMPerature:TRANsducer:RTD:RESistance": *r0
    "[SENSe]:TEMPerature:TRANsducer:TCouple:CHECk": *off
    "[SENSe]:TEMPerature:TRANsducer:TCouple:RJUNction": {type: float, default: 0, min: -20, max: 80}
    "[SENSe]:TEMPerature:TRANsducer:TCouple:RJUNction:TYPE": {type: choice, default: INT, valid: [INTernal, EXTernal, FIXed]}
  function_settings:
    BANDwidth: {type: float, default: 20, valid: [3, 20, 200], for: [acv, aci]}
    OCOMpensated: {type: bool, default: OFF, for: [res2, res4]}

devices:
  instrument:
    eom:
      GPIB INSTR: {q: "\n", r: "\n"}
      ASRL INSTR: {q: "\n", r: "\r\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}

resources:
  GPIB0::9::INSTR: {device: instrument}
  ASRL1::INSTR: {device: instrument}
