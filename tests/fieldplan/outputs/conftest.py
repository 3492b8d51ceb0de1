"""Opening the pages in a browser."""

from pathlib import Path

import pytest


@pytest.fixture
def show(browser, tmp_path):
    """Opens a page, or a plan's report. Any script error fails the test, and so does any other request."""
    contexts, trouble = [], []

    def open_page(plan_or_path, width=1280, **options):
        path = plan_or_path if isinstance(plan_or_path, Path) else tmp_path / "plan.html"
        if path is not plan_or_path:
            plan_or_path.save(path)
        context = browser.new_context(offline=True, viewport={"width": width, "height": 800}, **options)
        context.set_default_timeout(120_000)
        contexts.append(context)
        page = context.new_page()
        page.on("pageerror", trouble.append)
        page.on("console", lambda message: trouble.append(message.text))
        page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not trouble
