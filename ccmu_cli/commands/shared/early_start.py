"""Lets a command start its worker before it imports anything else that is slow."""


def start_worker() -> None:
    """With a second core, that saves a third of a small solve's time."""
    from ccmu_cli.worker.processes import start_early

    start_early()
