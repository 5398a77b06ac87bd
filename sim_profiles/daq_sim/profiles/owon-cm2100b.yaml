# OWON CM2100B.
spec: "1.1"

twin:
  like: owon-ow18e
  ranges:
    dci: [2, 20, 100]
    aci: [2, 20, 100]
    temp: none

resources:
  ASRL1::INSTR: {device: instrument, filename: owon-b35t-plus.yaml}
