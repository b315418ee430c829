"""The simulator's controls, faults and plant."""
