"""Draws charts as HTML, and fills the pages' templates."""
