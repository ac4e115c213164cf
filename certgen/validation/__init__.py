"""Published reference cases, recomputed on this installation: the record of ISO/IEC 17025, 7.11."""
