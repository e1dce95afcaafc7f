"""A user at the browser. Every press of the mouse button on the page is counted."""

from contextlib import contextmanager

from playwright.sync_api import expect

from tests.browser.server import URL

DESKTOP, PHONE = {"width": 1100, "height": 900}, {"width": 375, "height": 740}
COUNTER = """
window.addEventListener("pointerdown", () => {
  sessionStorage.clicks = Number(sessionStorage.clicks || 0) + 1;
}, true);
"""


class User:
    def __init__(self, page, pictures):
        self.page, self.pictures = page, pictures
        self._unanswered = set()
        expect.set_options(timeout=30_000)  # As long as every other wait, for a busy machine.
        page.add_init_script(COUNTER)
        page.on("request", self._note_request)
        page.on("requestfinished", self._note_answer)
        page.on("requestfailed", self._note_answer)

    def _note_request(self, request):
        if "/flow/" in request.url:
            self._unanswered.add(request)

    def _note_answer(self, request):
        self._unanswered.discard(request)

    @contextmanager
    def task(self, what, *, most, start="/config/integrations/dashboard"):
        """Count the clicks from a page on, Devices & services by default. No address is typed."""
        self.open(start)
        self.page.evaluate("sessionStorage.clicks = 0")
        yield
        clicks = self.page.evaluate("Number(sessionStorage.clicks)")
        print(f"{what}: {clicks} clicks")
        assert 0 < clicks <= most

    def open(self, path):
        self.page.goto(URL + path)

    def picture(self, name, *, phone=True, **size):
        for suffix, screen in (("", DESKTOP | size), ("-phone", PHONE))[: 1 + phone]:
            self.page.set_viewport_size(screen)
            self.page.wait_for_timeout(700)  # Lets the frontend's animations end.
            self.page.screenshot(path=self.pictures / f"{name}{suffix}.png")
        self.page.set_viewport_size(DESKTOP)

    def websocket(self, **message):
        script = "message => document.querySelector('home-assistant').hass.callWS(message)"
        return self.page.evaluate(script, message)

    def see(self, text, *, exact=False):
        found = self.page.get_by_text(text, exact=exact).filter(visible=True).last
        found.wait_for()
        return found

    def wait_for_the_flow(self):
        """Wait until the server has answered the last step, and the page has drawn the next."""
        self.page.wait_for_timeout(300)
        while self._unanswered:
            self.page.wait_for_timeout(100)
        self.page.wait_for_timeout(500)

    def scroll_to(self, text):
        """Turn the wheel over an open list, which draws only the rows that are in view."""
        self.page.locator("lit-virtualizer").filter(visible=True).last.hover()
        found = self.page.locator("lit-virtualizer").get_by_text(text).first
        for _ in range(200):
            self.page.wait_for_timeout(150)
            if found.count():
                break
            self.page.mouse.wheel(0, 300)
        return found

    def submit_for_error(self, text, name):
        """Send a form on a phone, where the error must come into view with no scrolling."""
        self.press("Submit")
        error = self.see(text)
        self.page.wait_for_timeout(700)
        self.page.screenshot(path=self.pictures / f"{name}-phone.png")
        expect(error).to_be_in_viewport(ratio=1)
        self.picture(name, phone=False)

    def take_the_phone(self):
        self.page.set_viewport_size(PHONE)

    def pick(self, text):
        self.see(text, exact=True).click()

    def press(self, name):
        self.page.get_by_role("button", name=name).filter(visible=True).last.click()

    def field(self, label):
        return self.page.locator("ha-selector").filter(has_text=label).filter(visible=True).first

    def type(self, box, text):
        """Replace a box's text. That takes a click unless the cursor is there already."""
        box.wait_for()
        self.page.wait_for_timeout(300)
        if not box.evaluate("box => box.matches(':focus')"):
            box.click()
        self.page.keyboard.press("Control+A")
        self.page.keyboard.insert_text(text)

    def fill(self, label, text):
        self.type(self.field(label).locator("input"), text)

    def select(self, label, option):
        self.field(label).locator("ha-select").click()
        self.page.locator("ha-dropdown-item").filter(has_text=option, visible=True).first.click()
