"""The status workbook: how a harvest that is under way will end, with a page for each region."""
