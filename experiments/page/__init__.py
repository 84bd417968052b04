"""The HTML that report.html, the live page and a notebook share. Templates escape every name."""
