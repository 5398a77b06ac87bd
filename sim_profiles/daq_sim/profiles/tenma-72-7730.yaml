# Tenma 72-7730.
spec: "1.1"

twin:
  like: uni-t-ut71b

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut71c.yaml}
