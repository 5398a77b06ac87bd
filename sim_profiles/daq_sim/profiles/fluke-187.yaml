# Fluke 187.
spec: "1.1"

twin:
  like: fluke-287
  protocol: fluke-18x
  identity: FLUKE 187,V2.02,0085470023
  serial_number: "0085470023"
  baud: 9600
  wording: [Out of range, " "] # an overload, and what parts V from DC, as libsigrok has them
  ranges:
    diode: none

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\r", r: "\r"}
    dialogues:
      - {q: ID, r: "0\rFLUKE 187,V2.02,0085470023"}
      - {q: "QM", r: "0\rQM,{RANDOM(0.999, 1.001, 1):+.4f} VDC"}

resources:
  ASRL1::INSTR: {device: instrument}
