"""Make thin lines print unbroken and at their true weight."""
