"""`gridentry curtailment`: what does one fleet lose, on average and at the margin?"""
