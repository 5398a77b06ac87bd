# UNI-T UT60A (Fortune FS9721).
# pyvisa-sim cannot send unasked, so under it READ? stands in for the stream.
spec: "1.1"

twin:
  protocol: fs9721
  supply: {dtr: "on", rts: "off"}
  period: 0.35
  noise: 7e-4
  ranges:
    dcv: [0.4, 4, 40, 400, 1000]
    acv: [0.4, 4, 40, 400, 750]
    dci: &amps [4e-4, 4e-3, 0.04, 0.4, 4, 10]
    aci: *amps
    res2: [400, 4e3, 4e4, 4e5, 4e6, 4e7]
    freq: [40, 400, 4e3, 4e4, 4e5, 4e6]
    cap: [4e-8, 4e-7, 4e-6, 4e-5]
    diode: [4]
  counts: 4000
  full_scale: 0.999999 # the display ends one count short of the range
  full_scale_on: {1000 V: 1, 750 V: 1, 10 A: 1}
  range_down_at: 0.09
  last_nibble: 8

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "READ?", r: "{RANDOM(0.99, 1.01, 1):.3f}"}

resources:
  ASRL1::INSTR: {device: instrument}
