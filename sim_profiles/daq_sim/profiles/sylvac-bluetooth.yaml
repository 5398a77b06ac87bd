# A 0.01 mm Sylvac caliper with the Bluetooth text service.
spec: "1.1"

twin:
  like: sylvac-opto-rs
  supply: none
  baud: none

resources:
  ASRL1::INSTR: {device: instrument, filename: sylvac-opto-rs.yaml}
