"""Pictures of any survey or fit. Functions named draw_ fill axes; the rest give a figure."""
