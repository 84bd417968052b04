"""`gridentry explain`: why do developers end where they do, and not where the planner would?"""
