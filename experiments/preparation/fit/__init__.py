"""`gridentry fit`: how well can the synthetic generator match a user's series?"""
