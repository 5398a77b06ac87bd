# Mastech MS8250B.
spec: "1.1"

twin:
  like: uni-t-ut60a
  last_nibble: 0

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut60a.yaml}
