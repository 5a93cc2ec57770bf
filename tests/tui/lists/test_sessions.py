import pytest

from hsaudio.render.look import Look
from hsaudio.store.session import SessionInfo
from tests.rigs.burst import burst

AWKWARD = "[/b] ../x =1+1 \x1b[2J 心"


async def test_a_session_is_created_renamed_and_given_files(browse, library, wav):
    async with browse() as user:
        assert "Press n to make one" in user.text
        await user.press("n", "enter")
        assert "Give the session a name" in user.text
        await user.press("a", "tab", "7", "enter", "e", "b", "enter", "a")
        await user.type(str(wav.with_name("absent.wav")))
        await user.press("enter")
        assert "no such file" in user.text
        await user.type(str(wav))
        await user.press("enter")
        assert user.row.split()[1:3] == ["b", "7"]
        assert "0/1" in user.row
        await user.press("enter")
        assert "normal.wav" in user.row
    (session,) = library.sessions()
    assert (session.info.read().name, session.info.read().subject) == ("b", "7")


async def test_the_trash_gives_a_session_back(browse, library):
    library.create(SessionInfo(name="old", created_at="2020"))
    library.create(SessionInfo(name="new", created_at="2024"))
    async with browse() as user:
        await user.press("x", "x")
        assert (len(library.sessions()), len(library.trashed())) == (0, 2)
        await user.press("u")
        assert "old" in user.row
        await user.press("t", "enter")
        assert "Restore it first" in user.told
        await user.press("u", "escape")
        assert "new" in user.row
    assert (len(library.sessions()), library.trashed()) == (2, [])


async def test_the_search_looks_in_every_column_and_takes_command_keys_as_letters(browse, library):
    library.create(SessionInfo(name="first", notes="Quiet, next week", created_at="2020"))
    library.create(SessionInfo(name="second", created_at="2024"))
    async with browse() as user:
        await user.press("slash", "q", "space", "x")
        assert ("first" in user.row, "second" in user.text) == (True, False)
        await user.press("escape")
        assert ("first" in user.row, "second" in user.text) == (True, True)


@pytest.mark.parametrize("look", Look)
async def test_users_text_stays_text_and_an_edit_keeps_what_it_left_alone(browse, library, look):
    session = library.create(SessionInfo(name=AWKWARD, notes=f"{AWKWARD}\nmore"))
    async with browse(look=look) as user:
        for key in ("home", "enter", "s"):
            await user.press(key)
            assert "[/b] ../x =1+1" in user.text
            assert "\x1b" not in user.text
            assert user.text.isascii() == (look is Look.ASCII)
        await user.press("down", "down", "9", "enter")
    info = session.info.read()
    assert (info.name, info.notes, info.age) == (AWKWARD, f"{AWKWARD}\nmore", "9")


async def test_a_newer_format_is_listed_and_refused_by_name(browse, library):
    session = library.create(SessionInfo(name="future"))
    session.info.path.write_bytes(b'{"format": "hsaudio-session", "version": 99}')
    async with browse() as user:
        await user.press("enter", "e")
        assert "unreadable" in user.row
        assert "version 99" in user.told


async def test_words_typed_ahead_of_their_line_are_not_commands(browse, library):
    library.create(SessionInfo(name="alex"))
    async with browse() as user:
        burst(user.app, "slash", *"lex")
        await user.settle()
        assert (library.trashed(), user.app.focused.value) == ([], "lex")
        await user.press("escape")
        burst(user.app, "n", *"max", "enter")
        await user.settle()
    assert sorted(session.info.read().name for session in library.sessions()) == ["alex", "max"]


async def test_a_session_just_trashed_takes_no_further_key(browse, library):
    library.create(SessionInfo(name="only"))
    async with browse() as user:
        burst(user.app, "x", "x", "e")
        await user.settle()
        assert "not moved" not in user.told
        assert "No sessions yet" in user.text


async def test_delete_in_the_search_line_deletes_a_letter_not_a_session(browse, library):
    library.create(SessionInfo(name="alex"))
    async with browse() as user:
        await user.press("slash", "a", "l", "home", "delete")
        assert (library.trashed(), user.app.focused.value) == ([], "l")
