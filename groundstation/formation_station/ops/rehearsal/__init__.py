"""What only a simulation has: its controls, faults, scripted actions, copies and debrief."""
