"""Every file that people and other programs exchange with the station, and its own small ones."""
