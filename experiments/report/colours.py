"""Okabe and Ito's palette, which colour-blind readers can tell apart."""

PRESET_COLOURS = {"pro_rata": "#E69F00", "lifo": "#0072B2", "firm": "#CC79A7", "tnuos": "#009E73"}
OTHER_COLOURS = ("#56B4E9", "#D55E00", "#F0E442", "#777777")

# A measure has the colour of the regime under which an investor feels it.
AVERAGE, MARGINAL, POTENTIAL, TEC = PRESET_COLOURS.values()
SKY, RED, _, GREY = OTHER_COLOURS
