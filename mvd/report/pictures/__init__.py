"""Plans and snapshots of the failing elements. Only a child process meshes and draws."""
