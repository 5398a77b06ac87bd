# Brymen BM821s.
# pyvisa-sim cannot send these frames, so under it READ? stands in for them.
spec: "1.1"

twin:
  protocol: bm52x
  series: "82"
  period: 0.2
  noise: 3e-4
  counts: 9999
  full_scale: 1
  range_down_at: 0.09
  step_on: {999 degC: 1}
  ranges:
    dcv: [0.06, 0.6, 9.999, 99.99, 999.9]
    acv: [0.06, 0.6, 9.999, 99.99, 999.9]
    dci: [600e-6, 6e-3, 0.06, 0.6, 6]
    aci: [600e-6, 6e-3, 0.06, 0.6, 6]
    res2: [600, 6000, 60e3, 600e3, 6e6, 60e6]
    cap: [60e-9, 600e-9, 6e-6, 60e-6, 600e-6, 6e-3]
    freq: [9.999, 99.99, 999.9, 9999, 99.99e3, 999.9e3]
    diode: [9.999]

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "READ?", r: "{RANDOM(0.99, 1.01, 1):.3f}"}

resources:
  ASRL1::INSTR: {device: instrument}
