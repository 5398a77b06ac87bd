# Voltcraft VC-830 (Fortune FS9922).
spec: "1.1"

twin:
  like: uni-t-ut61c
  user_bit_is_diode: true

resources:
  ASRL1::INSTR: {device: instrument, filename: uni-t-ut61b.yaml}
