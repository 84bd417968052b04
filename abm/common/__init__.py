"""What every part of the model uses: array types, errors, limits on inputs, and annuities."""
