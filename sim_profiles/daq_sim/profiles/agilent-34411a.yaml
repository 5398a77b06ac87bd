# Agilent 34411A.
spec: "1.1"

twin:
  like: agilent-34410a
  identity: &identity "Agilent Technologies,34411A,MY48002101,2.35-2.35-0.09-46-09"
  serial_number: "MY48002101"
  nplc:
    0.001: {counts: 1e4, resolution: 3e-5}
    0.002: {counts: 1e4, resolution: 1.5e-5}
    0.006: {counts: 1e5, resolution: 6e-6}
    0.02: {counts: 1e6, resolution: 3e-6}
    0.06: {counts: 1e6, resolution: 1.5e-6}
    0.2: {counts: 1e6, resolution: 7e-7}
    1: {counts: 1e6, resolution: 3e-7}
    2: {counts: 1e6, resolution: 2e-7}
    10: {counts: 1e6, resolution: 1e-7}
    100: {counts: 1e6, resolution: 3e-8}
  most_per_second: 50000
  memory: 1000000

devices:
  instrument:
    eom:
      TCPIP INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}

resources:
  TCPIP0::localhost::inst0::INSTR: {device: instrument}
