# Fluke 87-IV.
spec: "1.1"

twin:
  like: fluke-187
  identity: FLUKE 87,V0.39,0073120087
  serial_number: "0073120087"
  supply: {dtr: "off", rts: "on"}

resources:
  ASRL1::INSTR: {device: instrument, filename: fluke-187.yaml}
