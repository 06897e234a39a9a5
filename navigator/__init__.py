"""The Navigator application: command line and web pages."""
