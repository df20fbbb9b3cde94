import pytest


@pytest.fixture(scope="session")
def typeset():
    """Draws lines of text on a page, which is made white if only its size is given."""
    from PIL import Image, ImageDraw, ImageFont

    def draw(page, lines, corner=(20, 20), size=28):
        page = Image.new("L", page, 255) if isinstance(page, tuple) else page
        ImageDraw.Draw(page).multiline_text(
            corner, "\n".join(lines), 0, ImageFont.load_default(size), spacing=size // 3
        )
        return page

    return draw
