"""What pictures may cost. docs/reports.md states the same figures."""

MODEL_TRIANGLES = 3_000_000
"""For one model. Past this, its most detailed elements are boxes in every picture."""
SNAPSHOT_TRIANGLES = 100_000
"""For the elements of a snapshot, and again for their surroundings. Past this, the most detailed are boxes."""
PLAN_CHARACTERS = 5_000_000
"""For the outlines in all plans of a page. Past this, the most detailed are boxes."""
PLAN_WIDTHS = 2_000
"""For the lines of one plan, laid end to end: a browser takes long to paint more. Past this, the longest are boxes."""
SNAPSHOT_SECONDS = 60.0
"""For the snapshots of one model. Later topics get only a camera."""
MODEL_SECONDS = 300.0
"""For one model, after which its process is stopped."""
RUN_SECONDS = 600.0
"""For all models. No other is begun after this."""
