"""Reproducing Reich & Gardner (2014): its data, design, tables and figures."""
