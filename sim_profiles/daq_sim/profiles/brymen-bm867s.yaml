# Brymen BM867s.
# pyvisa-sim cannot send these frames, so under it READ? stands in for them.
spec: "1.1"

twin:
  protocol: bm86x
  series: "86"
  period: 0.2
  noise: 1e-4
  counts: 50000
  full_scale: 0.999999
  full_scale_on: {1000 V: 1, 750 V: 1, 10 A: 1}
  range_down_at: 0.09
  ranges:
    dcv: [0.5, 5, 50, 500, 1000]
    acv: [0.5, 5, 50, 500, 1000]
    dci: [500e-6, 5e-3, 0.05, 0.5, 5, 10]
    aci: [500e-6, 5e-3, 0.05, 0.5, 5, 10]
    res2: [500, 5000, 50e3, 500e3, 5e6, 50e6]
    cap: [50e-9, 500e-9, 5e-6, 50e-6, 500e-6, 5e-3]
    freq: [50, 500, 5000, 50e3, 500e3]
    diode: [5]

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "READ?", r: "{RANDOM(0.99, 1.01, 1):.3f}"}

resources:
  ASRL1::INSTR: {device: instrument}
