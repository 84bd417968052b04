"""The replay of entry year by year, which report.html and the live page both show.

- `cards` has `Replay`, which makes the HTML for each regime in each year.
- `decisions` words what the developers signed and turned down.
- `orders` words the orders on links, and the reasons for them.
- `maps` draws one regime's fleet and links in one year.
- `geography` places the zones, links and labels, once for all the maps.
"""
