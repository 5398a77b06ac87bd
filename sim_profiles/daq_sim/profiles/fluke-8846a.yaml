# Fluke 8846A.
spec: "1.1"

twin:
  like: fluke-8845a
  identity: &identity FLUKE,8846A,9344020,09/29/06-16:59
  serial_number: 9344020
  languages:
    45: {like: fluke-45, identity: "FLUKE, 45, 9344020, 2.0 D2.0", serial_number: 9344020}
  ranges:
    acv: [0.1, 1, 10, 100, 1000]
    aci: [1e-4, 1e-3, 0.01, 0.1, 0.4, 1, 3, 10]
    res2: &ohms [10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9]
    res4: *ohms
    cap: [1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1]
    temp: []
  probes: {FRTD: [], RTD: []}
  probe_headers: [FRTD, RTD]
  settings:
    UNIT:TEMPerature: {type: choice, default: C, valid: [C, F, K]}

devices:
  instrument:
    eom:
      TCPIP INSTR: {q: "\n", r: "\r\n"}
      ASRL INSTR: {q: "\n", r: "\r\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}

resources:
  TCPIP0::localhost::inst0::INSTR: {device: instrument}
  ASRL1::INSTR: {device: instrument}
