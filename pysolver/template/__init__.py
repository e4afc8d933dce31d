"""The workbook that users start from, built from the schema and a draft's tables."""
