"""Records of marked animals in any layout, read into histories."""
