"""Programs that make the package's stored arrays. Nothing imports them at run time.

`press` makes colour/press.json from FOGRA39L.ti3, which is in Debian's icc-profiles-free. `tables` makes
colour/built_in.npy, and must run again after a change to the press or the stock black curves. `blue_noise`
makes screens/blue_noise.npy.
"""
