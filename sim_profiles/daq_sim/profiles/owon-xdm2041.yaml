# OWON XDM2041.
spec: "1.1"

twin:
  like: owon-xdm1041
  identity: &identity "OWON,XDM2041,20411234,V1.2.0,3"
  serial_number: "20411234"
  ranges:
    res4: [500, 5e3, 5e4]

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\n", r: "\r\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "MEAS1?", r: "{RANDOM(0.999, 1.001, 1):.4E}"}

resources:
  ASRL1::INSTR: {device: instrument}
