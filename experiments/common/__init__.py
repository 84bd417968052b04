"""What every question needs in order to run: checked arguments, seeds, memory and a progress bar."""
