"""Text that is no plain table: LabVIEW's lvm, Q-DAS, gauge frames, and lines of labelled quantities."""
