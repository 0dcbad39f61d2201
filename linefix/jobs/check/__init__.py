"""The check job: which lines a device will damage, and the command that cures them."""
