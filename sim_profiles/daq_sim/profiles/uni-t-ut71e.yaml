# UNI-T UT71E.
spec: "1.1"

twin:
  like: uni-t-ut71c

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut71c.yaml}
