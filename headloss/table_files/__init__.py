"""Rows and headings from text files and workbooks, whatever they are read for."""
