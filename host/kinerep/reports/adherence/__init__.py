"""What a person really did, from event logs and `run` results, against what was prescribed."""
