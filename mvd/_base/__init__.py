"""What every package needs: errors, limits, progress and text helpers."""
