# HP 3478A. It has no identity.
spec: "1.1"

twin:
  protocol: hp-3478a
  noise: 1e-5
  ranges:
    dcv: [0.03, 0.3, 3, 30, 300]
    acv: [0.3, 3, 30, 300]
    dci: &amps [0.3, 3]
    aci: *amps
    res2: &ohms [30, 300, 3e3, 3e4, 3e5, 3e6, 3e7]
    res4: *ohms
  full_scale: 1.01033
  range_down_at: 0.09
  counts: 3e5
  default_rate: "5"
  rates:
    5: {counts: 3e5, per_second: 1.9}
    4: {counts: 3e4, per_second: 17}
    3: {counts: 3e3, per_second: 50}

devices:
  instrument:
    eom:
      GPIB INSTR: {q: "\n", r: "\r\n"}
    dialogues:
      - {q: T3, r: "{RANDOM(0.9999, 1.0001, 1):+.5f}E+0"}

resources:
  GPIB0::22::INSTR: {device: instrument}
