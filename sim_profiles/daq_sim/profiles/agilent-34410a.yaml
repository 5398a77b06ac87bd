# Agilent 34410A.
spec: "1.1"

twin:
  like: keysight-34461a
  identity: &identity "Agilent Technologies,34410A,MY47002100,2.35-2.35-0.09-46-09"
  serial_number: "MY47002100"
  ranges:
    dci: &amps [1e-4, 1e-3, 0.01, 0.1, 1, 3]
    aci: *amps
    res2: &ohms [100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9]
    res4: *ohms
    cap: [1e-9, 1e-8, 1e-7, 1e-6, 1e-5]
    diode: [1]
    ratio: none
  nplc:
    0.006: {counts: 1e5, resolution: 6e-6}
    0.02: {counts: 1e6, resolution: 3e-6}
    0.06: {counts: 1e6, resolution: 1.5e-6}
    0.2: {counts: 1e6, resolution: 7e-7}
    1: {counts: 1e6, resolution: 3e-7}
    2: {counts: 1e6, resolution: 2e-7}
    10: {counts: 1e6, resolution: 1e-7}
    100: {counts: 1e6, resolution: 3e-8}
  default_nplc: 1
  most_per_second: 10000
  memory: 50000
  settings:
    SAMPle:COUNt: {type: int, default: 1, min: 1, max: 50000}
    "CALCulate:SCALe[:STATe]": none
  function_settings:
    TERMinals: none
    OCOMpensated: {type: bool, default: OFF, for: [res2, res4]}

devices:
  instrument:
    eom:
      TCPIP INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}

resources:
  TCPIP0::localhost::inst0::INSTR: {device: instrument}
