"""The planning workbook: one module a sheet, put together by `build`."""
