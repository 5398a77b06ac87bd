# UNI-T UT71C.
# pyvisa-sim cannot send these frames, so under it READ? stands in for them.
spec: "1.1"

twin:
  protocol: ut71
  supply: {dtr: "on", rts: "off"}
  period: 0.65
  noise: 1e-4
  counts: 40000
  full_scale: 0.999999
  full_scale_on: {1000 V: 1, 750 V: 1, 10 A: 1}
  range_down_at: 0.09
  ranges:
    dcv: [0.4, 4, 40, 400, 1000]
    acv: [4, 40, 400, 1000]
    dci: [400e-6, 4e-3, 0.04, 0.4, 10]
    aci: [400e-6, 4e-3, 0.04, 0.4, 10]
    res2: [400, 4000, 40e3, 400e3, 4e6, 40e6]
    cap: [40e-9, 400e-9, 4e-6, 40e-6, 400e-6, 4e-3, 0.04]
    freq: [40, 400, 4000, 40e3, 400e3, 4e6, 40e6, 400e6]
    diode: [4]
    temp: [1000]

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "READ?", r: "{RANDOM(0.99, 1.01, 1):.3f}"}

resources:
  ASRL1::INSTR: {device: instrument}
