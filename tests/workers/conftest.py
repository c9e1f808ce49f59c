from tests.workers.backends import environ, service, settings

__all__ = ["environ", "service", "settings"]
