"""The Lessons page, and the lessons that come with it."""
