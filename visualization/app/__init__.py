"""The browser view. `server.py` starts it, and `main.py` lays it out."""
