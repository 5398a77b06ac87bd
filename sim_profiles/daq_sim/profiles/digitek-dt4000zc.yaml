# Digitek DT4000ZC.
spec: "1.1"

twin:
  like: tekpower-tp4000zc

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut60a.yaml}
