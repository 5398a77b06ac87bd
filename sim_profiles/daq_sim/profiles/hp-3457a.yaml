# HP 3457A.
spec: "1.1"

twin:
  like: hp-3458a
  identity: &identity "HP3457A"
  noise: 1e-6
  ranges:
    dcv: &volts [0.03, 0.3, 3, 30, 300]
    acv: *volts
    dci: [3e-4, 3e-3, 0.03, 0.3, 1]
    aci: [0.03, 0.3, 1]
    res2: &ohms [30, 300, 3e3, 3e4, 3e5, 3e6, 3e7]
    res4: *ohms
    ratio: none
  full_scale: 1.01
  full_scale_on: {1 A: 1.5}
  counts: 3e7
  nplc_steps: [0.0005, 0.005, 0.1, 1, 10, 100]
  nplc: {0.0005: {counts: 3e3}, 0.005: {counts: 3e4}, 0.1: {counts: 3e5}, 1: {counts: 3e6}, 10: {counts: 3e7}}
  extra_digit: yes
  lacks: ["ERRSTR?"]
  settings:
    RATIO: none
    TERM: {default: FRONT, codes: {OPEN: 0, FRONT: 1, REAR: 2}}
    NDIG: {default: 5, min: 3, max: 6}
  commands: {"REV?": "6,0"}

devices:
  instrument:
    eom:
      GPIB INSTR: {q: "\n", r: "\r\n"}
    dialogues:
      - {q: "ID?", r: *identity}
      - {q: END ALWAYS}
      - {q: "TRIG SGL", r: "{RANDOM(0.99999, 1.00001, 1):.7E}"}

resources:
  GPIB0::22::INSTR: {device: instrument}
