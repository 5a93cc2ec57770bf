"""Keys as a slow link delivers them: all at once, with no time for the app in between."""

from textual import events


def burst(app, *keys):
    for key in keys:
        app.post_message(events.Key(key, {"slash": "/", "space": " "}.get(key)))
