"""What a release's EXPRESS schema says of every instance: attributes, inverses and WHERE rules."""
