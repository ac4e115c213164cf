"""A text file or a workbook as rows of cells, before anything is known of its layout."""
