"""What `panel serve dashboard` runs once, before the first visitor."""


def on_server_loaded(server_context: object) -> None:
    from dashboard.app import prepare

    prepare()
