# OWON XDM1241.
spec: "1.1"

twin:
  like: owon-xdm1041
  identity: &identity "OWON,XDM1241,24011234,V4.2.0,3"
  serial_number: "24011234"

devices:
  instrument:
    eom:
      ASRL INSTR: {q: "\n", r: "\r\n"}
    dialogues:
      - {q: "*IDN?", r: *identity}
      - {q: "MEAS1?", r: "{RANDOM(0.999, 1.001, 1):.4E}"}

resources:
  ASRL1::INSTR: {device: instrument}
