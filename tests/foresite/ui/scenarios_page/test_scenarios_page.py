from foresite.ui.state import services
from tests.support.dashboard import labelled, words
from tests.support.street import street


def names():
    return [entry.name for entry in services.workspace().scenarios()]


def test_a_name_stays_text_and_can_be_searched_for(dashboard):
    name = "**bold** <b>x</b> [link](y)"
    services.workspace().create(street().replace(name="Another"))
    app = dashboard.open("Scenarios", street().replace(name=name))
    assert name in words(app)
    assert not any(name in each.value for each in app.markdown)
    labelled(app.text_input, "Find by name").set_value("BOLD").run()
    assert "Another" not in words(app)


def test_nothing_is_deleted_before_it_is_confirmed(dashboard):
    saved = services.workspace().create(street().replace(name="Doomed"))
    app = dashboard.open("Scenarios", saved.id).button(key=f"delete-{saved.id}").click().run()
    assert "This cannot be undone" in words(app)
    assert "Doomed" in names()


def test_a_bad_upload_is_explained_and_adds_nothing(dashboard):
    app, before = dashboard.open("Scenarios"), names()
    app.file_uploader[0].set_value(("later.json", b'{"format": 99}', "application/json")).run()
    assert "made by a newer version" in words(app)
    assert names() == before
