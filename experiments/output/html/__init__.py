"""Draws charts as HTML, and fills the pages' templates.

- `drawing` has `as_html`, which hands a description to `lines` or `bars`.
- `rendering` fills templates, and `templates/` has those that the pages share.
"""
