"""What a view can show, and how it becomes components and figures. Nothing here knows a view or the state."""
