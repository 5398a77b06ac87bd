# Keithley 2182A, on its first channel. Its digital filter is on after a reset.
spec: "1.1"

twin:
  like: keithley-2000
  identity: &identity "KEITHLEY INSTRUMENTS INC.,MODEL 2182A,1340129,C02  /A02"
  serial_number: "1340129"
  baud: 9600
  noise: 2e-7
  ranges:
    dcv: [0.01, 0.1, 1, 10, 100]
    acv: none
    dci: none
    aci: none
    res2: none
    res4: none
    freq: none
    period: none
    diode: none
  counts: 1e7
  default_nplc: 5
  nplc_limits: [0.01, 50]
  nplc: {0.01: {counts: 1e5}, 1: {counts: 1e7}}
  terminals: none
  settings:
    "[SENSe]:CHANnel": {type: int, default: 1, min: 0, max: 2}
    "[SENSe]:TEMPerature:TCouple:TYPE": none
    "[SENSe]:TEMPerature:TCouple[:TYPE]": {type: choice, default: J, valid: [B, E, J, K, N, R, S, T]}
    "[SENSe]:TEMPerature:RJUNction:RSELect": {type: choice, default: INT, valid: [SIMulated, INTernal]}
  function_settings:
    AVERage:STATe: none
    "DFILter[:STATe]": {type: bool, default: ON}

devices:
  instrument:
    eom:
      GPIB INSTR: {q: "\n", r: "\n"}
      ASRL INSTR: {q: "\r", r: "\r"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}

resources:
  GPIB0::22::INSTR: {device: instrument}
  ASRL1::INSTR: {device: instrument}
