# Keithley 2001. A reading carries status, unit, time, number and channel until it is told not to.
spec: "1.1"

twin:
  like: keithley-2000
  identity: &identity "KEITHLEY INSTRUMENTS INC.,MODEL 2001,4301578,B17  /A02"
  serial_number: "4301578"
  remote: none
  noise: 5e-7
  ranges:
    dcv: [0.2, 2, 20, 200, 1000]
    acv: [0.2, 2, 20, 200, 750]
    dci: &amps [2e-4, 2e-3, 0.02, 0.2, 2]
    aci: *amps
    res2: [20, 200, 2e3, 2e4, 2e5, 2e6, 2e7, 2e8, 1e9]
    res4: [20, 200, 2e3, 2e4, 2e5]
    period: none
    diode: none
  full_scale: 1.05
  full_scale_on: {1000 V: 1.1, 750 V: 1.03}
  counts: 2e7
  nplc: {0.01: {counts: 2e4}, 0.1: {counts: 2e5}, 1: {counts: 2e6}}
  formats: {reading: "%+.6E"}
  settings:
    FORMat:ELEMents:
      type: choices
      default: READ,STAT,UNIT,TIME,RNUM,CHAN
      valid: [READing, STATus, UNITs, TIMEstamp, RNUMber, CHANnel]
    "[SENSe]:TEMPerature:TRANsducer": {type: choice, default: FRTD, valid: [FRTD, RTD, TC]}
    "[SENSe]:TEMPerature:RTD:TYPE": {type: choice, default: PT385, valid: [PT385, PT3916, USER]}
  function_settings:
    APERture: none
    DETector:BANDwidth: none
    OCOMpensated: {type: bool, default: OFF, for: [res2, res4]}

devices:
  instrument:
    eom:
      GPIB INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}

resources:
  GPIB0::22::INSTR: {device: instrument}
