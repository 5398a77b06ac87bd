# Keysight DAQ970A, with a DAQM901A in the first two slots.
spec: "1.1"

twin:
  like: keysight-34972a
  identity: &identity Keysight Technologies,DAQ970A,MY12345678,A.02.04-00.16-11.29-00.02-02-01
  card: DAQM901A
  ranges:
    dci: [1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1]
    aci: [1e-4, 1e-3, 0.01, 0.1, 1]
  nplc:
    0.001: {counts: 1e4, resolution: 3e-5}
    0.002: {counts: 1e4, resolution: 1.5e-5}
    0.006: {counts: 1e5, resolution: 6e-6}
    0.02: {counts: 1e5, resolution: 3e-6}
    0.06: {counts: 1e5, resolution: 1.5e-6}
    0.2: {counts: 1e6, resolution: 7e-7}
    1: {counts: 1e6, resolution: 3e-7}
    2: {counts: 1e6, resolution: 2e-7}
    10: {counts: 1e6, resolution: 1e-7}
    20: {counts: 1e6, resolution: 9e-8}
    100: {counts: 1e6, resolution: 3e-8}
    200: {counts: 1e6, resolution: 2.2e-8}
  function_settings:
    ZERO:AUTO: {type: bool, default: ON, once: yes, for: [dcv, dci, res2, temp]}
    IMPedance:AUTO: {type: bool, default: OFF, for: [dcv]}

devices:
  instrument:
    eom:
      TCPIP INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}

resources:
  TCPIP0::localhost::inst0::INSTR: {device: instrument}
