# Aneng AN9002.
# pyvisa-sim cannot send these frames, so under it READ? stands in for them.
spec: "1.1"

twin:
  protocol: aneng
  frame_type: 3
  period: 0.35
  noise: 7e-4
  counts: 6000
  step_on: {600 degC: 1}
  full_scale: 0.999999
  full_scale_on: {1000 V: 1, 750 V: 1, 10 A: 1}
  range_down_at: 0.09
  ranges:
    dcv: [0.06, 0.6, 6, 60, 600, 1000]
    acv: [0.06, 0.6, 6, 60, 600, 1000]
    dci: [600e-6, 6e-3, 0.06, 0.6, 6, 10]
    aci: [600e-6, 6e-3, 0.06, 0.6, 6, 10]
    res2: [600, 6000, 60e3, 600e3, 6e6, 60e6]
    cap: [60e-9, 600e-9, 6e-6, 60e-6, 600e-6]
    freq: [60, 600, 6000, 60e3, 600e3]
    temp: [600]
    diode: [6]

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "READ?", r: "{RANDOM(0.99, 1.01, 1):.3f}"}

resources:
  ASRL1::INSTR: {device: instrument}
