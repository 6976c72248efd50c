"""The steps that reshape a Penn-style tree before its heads are found and its categories assigned."""
