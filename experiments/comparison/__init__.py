"""`gridentry compare`: how do the access regimes differ, from each other and from theory?"""
