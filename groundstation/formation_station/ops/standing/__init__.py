"""What holds until it is changed: teams, authorities, rules, and who is in command."""
