# Fluke 8808A, firmware 1.1r. Under plain pyvisa-sim it sends no prompts.
spec: "1.1"

twin:
  like: fluke-45
  identity: &identity FLUKE, 8808A, 3294009, 1.1r D2.0
  serial_number: 3294009
  languages:
    45: {like: fluke-45, identity: "FLUKE, 45, 3294009, 1.1r D2.0", serial_number: 3294009}
  noise: 1e-5
  ranges:
    dcv: [0.2, 2, 20, 200, 1000]
    acv: [0.2, 2, 20, 200, 750]
    dci: [2e-4, 2e-3, 0.02, 0.2, 2, 10]
    aci: [0.02, 0.2, 2, 10]
    res2: &ohms [200, 2e3, 2e4, 2e5, 2e6, 2e7, 1e8]
    res4: *ohms
    diode: [2]
  overload: 1.0E+9
  counts: 2e5
  default_rate: S
  rates:
    S: {counts: 2e5, per_second: 2.5}
    M: {counts: 2e4, per_second: 20}
    F: {counts: 2e4, per_second: 100}
  reset_seconds: 2.8
  prompts_after_clear: 2
  commands: {"*TST?": none}

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\r\n", r: "\r\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "MEAS1?", r: "{RANDOM(0.999, 1.001, 1):+.4f}E+0"}

resources:
  ASRL1::INSTR: {device: instrument}
