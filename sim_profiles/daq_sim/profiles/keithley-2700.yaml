# Keithley 2700, with a 7700 in both slots.
spec: "1.1"

twin:
  like: keithley-2000
  protocol: keithley-2700
  identity: &identity "KEITHLEY INSTRUMENTS INC.,MODEL 2700,1150720,B09  /A02"
  serial_number: "1150720"
  baud: 9600
  slots: 2
  ranges:
    dci: [0.02, 0.1, 1, 3]
    diode: none
  nplc_limits: [0.01, 50]
  settings:
    FORMat:ELEMents:
      type: choices
      default: READ,UNIT,TST,RNUM
      valid: [READing, UNITs, TSTamp, RNUMber, CHANnel]
    "[SENSe]:TEMPerature:TRANsducer": {type: choice, default: TC, valid: [TCouple, FRTD, THERmistor]}
    "[SENSe]:TEMPerature:FRTD:TYPE": {type: choice, default: PT100, valid: [PT100, D100, F100, PT385, PT3916, USER]}
    "[SENSe]:TEMPerature:THERmistor": {type: int, default: 5000, min: 1950, max: 10050}
    "[SENSe]:TEMPerature:TCouple:TYPE": {type: choice, default: K, valid: [B, E, J, K, N, R, S, T]}
    "[SENSe]:TEMPerature:TCouple:ODETect": {type: bool, default: OFF}
    "[SENSe]:TEMPerature:TCouple:RJUNction:RSELect": {type: choice, default: INT, valid: [SIMulated, INTernal, EXTernal]}
  function_settings:
    OCOMpensated: {type: bool, default: OFF, for: [res4]}
  commands:
    "*OPT?": 7700,7700

devices:
  instrument:
    eom:
      GPIB INSTR: {q: "\n", r: "\n"}
      ASRL INSTR: {q: "\r", r: "\r"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}

resources:
  GPIB0::16::INSTR: {device: instrument}
  ASRL1::INSTR: {device: instrument}
