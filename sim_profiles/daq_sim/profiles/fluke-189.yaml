# Fluke 189.
spec: "1.1"

twin:
  like: fluke-187
  identity: FLUKE 189,V2.02,0085470024
  serial_number: "0085470024"
  wording: [Out of Range, ""] # as Fluke's note has them

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\r", r: "\r"}
    dialogues:
      - {q: ID, r: "0\rFLUKE 189,V2.02,0085470024"}
      - {q: "QM", r: "0\rQM,{RANDOM(0.999, 1.001, 1):+.4f} VDC"}

resources:
  ASRL1::INSTR: {device: instrument}
