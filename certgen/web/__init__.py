"""The workbench: a local web application over the functions that the commands use."""
