# Fluke 89-IV.
spec: "1.1"

twin:
  like: fluke-187
  identity: FLUKE 89,V0.39,0073120089
  serial_number: "0073120089"
  supply: {dtr: "off", rts: "on"}

resources:
  ASRL1::INSTR: {device: instrument, filename: fluke-187.yaml}
