"""Sound locators and their labelling rule, after Ahlström (2008)."""
