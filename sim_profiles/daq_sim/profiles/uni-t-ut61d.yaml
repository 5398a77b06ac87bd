# UNI-T UT61D (Fortune FS9922).
spec: "1.1"

twin:
  like: uni-t-ut61c
  ranges:
    temp: none

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut61b.yaml}
