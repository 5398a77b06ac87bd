# Siglent SDM3045X. No real identity was found, so this one follows its sisters.
spec: "1.1"

twin:
  like: siglent-sdm3055
  identity: &identity "Siglent Technologies,SDM3045X,SDM34FBQ4R0001,5.01.01.07"
  serial_number: "SDM34FBQ4R0001"
  noise: 3e-5
  ranges:
    dcv: [0.6, 6, 60, 600, 1000]
    acv: [0.6, 6, 60, 600, 750]
    dci: [6e-4, 6e-3, 0.06, 0.6, 6, 10]
    aci: [0.06, 0.6, 6, 10]
    res2: &ohms [600, 6e3, 6e4, 6e5, 6e6, 6e7, 1e8]
    res4: *ohms
  full_scale: 1.1
  counts: 6e4
  nplc: {0.3: {counts: 6e4}, 1: {counts: 6e4}, 10: {counts: 6e4}}

devices:
  instrument:
    eom:
      TCPIP INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "READ?", r: "{RANDOM(0.99999, 1.00001, 1):+.8E}"}

resources:
  TCPIP0::localhost::inst0::INSTR: {device: instrument}
