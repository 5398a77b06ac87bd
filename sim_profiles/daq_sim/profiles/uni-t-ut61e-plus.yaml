# UNI-T UT61E+.
# pyvisa-sim cannot send these frames, so under it READ? stands in for them.
spec: "1.1"

twin:
  protocol: ut61-plus
  identity: UT61E+
  baud: 9600
  period: 0.4
  noise: 1e-4
  counts: 22000
  full_scale: 1
  range_down_at: 0.09
  high_nibble: 3
  positions: # mode and range index for DC, by the power of ten of one count
    V: {-5: "0300", -4: "0200", -3: "0201", -2: "0202", -1: "0203"}
    A: {-8: "0C00", -7: "0C01", -6: "0E00", -5: "0E01", -3: "1001"}
  ranges:
    dcv: [0.22, 2.2, 22, 220, 1000]
    acv: [0.22, 2.2, 22, 220, 1000]
    dci: [220e-6, 2.2e-3, 0.022, 0.22, 20]
    aci: [220e-6, 2.2e-3, 0.022, 0.22, 20]
    res2: [220, 2200, 22e3, 220e3, 2.2e6, 22e6, 220e6]
    cap: [22e-9, 220e-9, 2.2e-6, 22e-6, 220e-6, 2.2e-3, 0.022, 0.22]
    freq: [22, 220, 2200, 22e3, 220e3, 2.2e6, 22e6, 220e6]
    diode: [2.2]
    acdcv: [2.2, 22, 220, 1000]

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "READ?", r: "{RANDOM(0.99, 1.01, 1):.3f}"}

resources:
  ASRL1::INSTR: {device: instrument}
