# Siglent SDM3065X.
spec: "1.1"

twin:
  like: siglent-sdm3055
  identity: &identity Siglent Technologies,SDM3065X,SDM36HCD801207,3.02.01.13
  serial_number: SDM36HCD801207
  noise: 2e-6
  ranges:
    aci: [2e-4, 2e-3, 0.02, 0.2, 2, 10]
    res2: &ohms [200, 2e3, 2e4, 2e5, 1e6, 1e7, 1e8]
    res4: *ohms
    cap: [2e-9, 2e-8, 2e-7, 2e-6, 2e-5, 2e-4, 2e-3, 0.02, 0.1]
  full_scale: 1.1
  counts: 2e6
  nplc:
    0.005: {counts: 2e4}
    0.05: {counts: 2e4}
    0.5: {counts: 2e5}
    1: {counts: 2e6}
    10: {counts: 2e6}
    100: {counts: 2e6}
  most_per_second: 10000
  autozero: AZ
  memory: 10000
  function_settings:
    "AZ[:STATe]": {type: bool, default: OFF, for: [dcv, dci, res2, res4]}

devices:
  instrument:
    eom:
      TCPIP INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}

resources:
  TCPIP0::localhost::inst0::INSTR: {device: instrument}
