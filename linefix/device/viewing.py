"""What the eye can resolve on paper."""

from linefix.units import PT_PER_UM

READING_DISTANCE_MM = 300.0
# At that distance. Both grow in proportion to it.
UNSEEN_WIDTH_CHANGE_PT = 100 * PT_PER_UM
UNSEEN_PERIOD_PT = 200 * PT_PER_UM
