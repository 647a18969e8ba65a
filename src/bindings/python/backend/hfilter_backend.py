"""The build backend: meson-python, told to leave the stable ABI where Python lacks it."""

import sysconfig
from typing import Any

import mesonpy

get_requires_for_build_editable = mesonpy.get_requires_for_build_editable
get_requires_for_build_sdist = mesonpy.get_requires_for_build_sdist
get_requires_for_build_wheel = mesonpy.get_requires_for_build_wheel

Settings = dict[str, Any] | None


def _completed(settings: Settings) -> Settings:
    if not sysconfig.get_config_var("Py_GIL_DISABLED"):
        return settings
    settings = settings or {}
    given = settings.get("setup-args", [])
    given = [given] if isinstance(given, str) else given
    return {**settings, "setup-args": ["-Dpython.allow_limited_api=false", *given]}


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    return str(mesonpy.build_sdist(sdist_directory, _completed(config_settings)))


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    settings = _completed(config_settings)
    return str(mesonpy.build_wheel(wheel_directory, settings, metadata_directory))


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    settings = _completed(config_settings)
    return str(mesonpy.build_editable(wheel_directory, settings, metadata_directory))
