"""Scenario files as text.

- `document.py` holds a parsed file with the line of each key, applies overrides, and words errors about a key.
- `parsing.py` parses the YAML, and explains a syntax error.
- `characters.py` finds the invisible and look-alike characters that may have caused an error.
- `writing.py` writes a scenario's keys as YAML.
"""
