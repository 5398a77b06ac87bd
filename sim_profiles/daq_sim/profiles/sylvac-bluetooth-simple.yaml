# A 0.01 mm Sylvac caliper with the Simple Data Service.
# pyvisa-sim cannot send these frames, so under it READ? stands in for them.
spec: "1.1"

twin:
  protocol: sylvac-simple
  sends: on-button
  period: 1
  resolution: 0.01

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "READ?", r: "{RANDOM(0.99, 1.01, 1):.3f}"}

resources:
  ASRL1::INSTR: {device: instrument}
