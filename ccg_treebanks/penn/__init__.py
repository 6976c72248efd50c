"""Penn-style trees to normal-form CCG derivations, after Hockenmaier and Steedman (2007)."""
