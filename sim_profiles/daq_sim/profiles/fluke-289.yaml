# Fluke 289.
spec: "1.1"

twin:
  like: fluke-287
  identity: FLUKE 289,V1.00,95081087
  serial_number: "95081087"
  ranges:
    res2: [50, 500, 5e3, 5e4, 5e5, 5e6, 3e7, 5e7, 5e8]
  lowest_by_hand: [res2]  # 50 Ω has a position of its own on the dial

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\r", r: "\r"}
    dialogues:
      - {q: ID, r: "0\rFLUKE 289,V1.00,95081087"}
      - {q: "QM", r: "0\r{RANDOM(0.999, 1.001, 1):.4f}E0,VDC,NORMAL,NONE"}

resources:
  ASRL1::INSTR: {device: instrument}
