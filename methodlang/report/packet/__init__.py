"""The one document that goes to a Board, and the workbook of the figures behind it."""
