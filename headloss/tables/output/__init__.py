"""Write a calculated table: as new text or a new workbook, or into a copy of the user's file."""
