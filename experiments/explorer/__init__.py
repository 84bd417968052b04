"""`gridentry explore`: a live page that steps through entry under two regimes. It is built on Mesa and Solara.

| Module | Job |
|---|---|
| `server` | Checks the command's arguments, and serves the page |
| `request_guard` | Refuses requests that come from other web sites |
| `choices` | Says which regimes are offered, and which two the page starts with |
| `page` | Lays out the page, and responds to its controls |
| `sliders` | Says which keys of the scenario each slider changes, and over what range |
| `pair` | Steps the two regimes' models together |
| `project` | Sets what one project expected beside what it earned |
"""
