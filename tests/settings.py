"""The product's settings in a home of the tests' own, so that they never touch a user's data."""

import os
import tempfile

os.environ["CROSSCUT_HOME"] = os.environ.get("CROSSCUT_TEST_HOME") or tempfile.mkdtemp(
    prefix="crosscut-tests-"
)
os.environ["CROSSCUT_TEST_HOME"] = os.environ["CROSSCUT_HOME"]
os.environ["CROSSCUT_LOG_FILE"] = ""
os.environ["CROSSCUT_LOG_LEVEL"] = "warning"

from crosscut.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
