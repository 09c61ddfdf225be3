"""The one exception that the course raises on purpose."""


class CourseError(ValueError):
    """A mistake in a request, told in a sentence that names the cause and the mend."""

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of the stack, which would bury the sentence under our own frames.
        return [f"\x1b[31mCourseError\x1b[0m: {self}"]
