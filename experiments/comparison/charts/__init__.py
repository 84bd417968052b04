"""Describes each of a comparison's figures as data, which `experiments.output` draws as an image or as HTML.

- `capacity` shows what is built, by site and by year.
- `money` shows who gains, the consumer bill, the strikes and the projects' returns.
- `last_mw` shows what the last MW at a site earns, which is why the regimes differ.
- `week` shows whose output is curtailed in a windy week.
- `images` lists the figures that are saved as files.

The figures' titles are worded in `words.titles`.
"""
