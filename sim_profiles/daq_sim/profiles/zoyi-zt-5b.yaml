# Zoyi ZT-5B.
spec: "1.1"

twin:
  like: aneng-an9002
  frame_type: 2

resources:
  ASRL1::INSTR: {device: instrument, filename: aneng-an9002.yaml}
