from tests.support.home_assistant_fixtures import (  # noqa: F401 - pytest finds fixtures here.
    _strict_home_assistant,
    expected_complaints,
)
