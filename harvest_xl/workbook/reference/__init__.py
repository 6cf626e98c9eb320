"""The paper's tables, and the LAMBDAs."""
