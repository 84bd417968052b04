"""The replay of entry year by year, which report.html and the live page both show."""
