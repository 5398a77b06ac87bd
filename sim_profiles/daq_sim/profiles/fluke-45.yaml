# Fluke 45. Under plain pyvisa-sim it sends no prompts.
spec: "1.1"

twin:
  protocol: fluke-45
  identity: &identity FLUKE, 45, 7620033, 1.7 D2.0
  serial_number: 7620033
  baud: 9600
  framing: any-line-end
  clear_characters: ["\x03"]
  noise: 1e-4
  ranges:
    dcv: [0.3, 3, 30, 300, 1000]
    acv: [0.3, 3, 30, 300, 750]
    dci: &amps [0.03, 0.1, 10]
    aci: *amps
    res2: [300, 3e3, 3e4, 3e5, 3e6, 3e7, 3e8]
    freq: []
    diode: [3]
  full_scale: 0.999999 # the display ends one count short of the range
  full_scale_on: {1000 V: 1, 750 V: 1, 10 A: 1}
  overload: 1E+9
  counts: 3e4
  default_rate: M
  rates:
    S:
      counts: 1e5
      per_second: 2.5
      ranges:
        dcv: [0.1, 1, 10, 100, 1000]
        acv: [0.1, 1, 10, 100, 750]
        dci: &slow_amps [0.01, 0.1, 10]
        aci: *slow_amps
        res2: [100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8]
    M: {counts: 3e4, per_second: 5}
    F: {counts: 3e3, per_second: 20}
  commands: {"*OPC?": "1", "*TST?": "0", "*WAI": "", REMS: "", RWLS: "", LOCS: "", CLR2: "", MMCLR: "", DBCLR: ""}

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\r\n", r: "\r\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "MEAS1?", r: "{RANDOM(0.999, 1.001, 1):+.4f}E+0"}

resources:
  ASRL1::INSTR: {device: instrument}
