"""What varies between years, and what that does to growth."""
