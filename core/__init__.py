"""What every part shares: prices, time, commands, events, their binary form and settings."""
