"""Recomputes the numbers that the five papers print, and redraws their main figures.

| File | What it has |
|---|---|
| `run` | `reproduce`, which gathers each paper's rows and figures |
| `rows` | A row: one printed number beside the library's, with a verdict |
| `rounding` | The rule that tells rounding from a slip |
| `slips` | The distinct slips that were found in the papers |
| `data` | The scenarios that stand in for the papers' hourly data |
| `eprg2503`, `eprg2320`, `eprg2608`, `eprg2036`, `eprg2322` | Each paper's rows, and the numbers for its figures |
| `result` | The table of rows, and the files that it saves |
| `words` | The report |
| `charts/` | The description of each figure |

In a paper's file, a number in quotes has the paper's own digits, which tell how far it may have been rounded.
"""
