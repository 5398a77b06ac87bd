# Metex ME-31. The request is the single byte D; plain pyvisa-sim needs a CR after it.
spec: "1.1"

twin:
  protocol: metex
  framing: characters
  supply: {dtr: "on", rts: "off"}
  baud: 600
  period: 0.1
  noise: 7e-4
  ranges:
    dcv: [0.4, 4, 40, 400, 1000]
    acv: [0.4, 4, 40, 400, 750]
    dci: &amps [4e-3, 0.04, 0.4, 10]
    aci: *amps
    res2: [400, 4e3, 4e4, 4e5, 4e6, 4e7]
    freq: [4e3, 4e4, 4e5]
    cap: [4e-8, 4e-7, 4e-6, 4e-5]
    diode: [4]
    temp: [1000]
  counts: 4000
  full_scale: 0.999999 # the display ends one count short of the range
  full_scale_on: {1000 V: 1, 750 V: 1, 10 A: 1}
  range_down_at: 0.09

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\r", r: "\r"}
    dialogues:
      - {q: "D", r: "DC  {RANDOM(0.99, 1.01, 1):.3f}   V"}

resources:
  ASRL1::INSTR: {device: instrument}
